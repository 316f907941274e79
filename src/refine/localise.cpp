#include "refine/localise.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "refine/chain.hpp"

namespace rvoxel::refine {
namespace {

constexpr double kLeastPlanShare = 0.15;
constexpr double kMostDriftSigmas = 6;
// Registration finds its way from a start whose deviation is below this.
constexpr double kNearStartVoxels = 0.12;

constexpr double kHintM = 5;
constexpr double kHintHeightM = 2;  // Less than a storey.
constexpr double kHintRad = 30 * kRadPerDeg;
// Of two positions near a hint, it chooses one only if the other is this many times as far.
constexpr double kLeastHintRatio = 3;

bool is_same_pose(const Sighting& a, const Sighting& b, double voxel_size_m) {
  const Vector6d apart = minus(a.T_map_place, b.T_map_place);
  return apart.head<3>().norm() < 3 * kRadPerDeg && apart.tail<3>().norm() < voxel_size_m / 6;
}

class MapSearch {
 public:
  MapSearch(const Path& path, std::span<const Place> stretches, MapProbe& probe,
            const std::optional<StartHint>& hint, const Checkpoint& checkpoint)
      : path_(path), probe_(probe), hint_(hint), checkpoint_(checkpoint) {
    std::ranges::copy_if(stretches, std::back_inserter(places_), std::not_fn(&Place::is_end));
  }

  Localisation run() {
    std::map<std::size_t, std::vector<std::size_t>> by_piece;
    for (std::size_t i = 0; i < places_.size(); ++i) by_piece[piece_of(i)].push_back(i);
    for (const auto& [piece, members] : by_piece) find_piece(members);
    if (!hint_ && !result_.ties.empty()) result_.twins.clear();  // Another piece was found.
    return std::move(result_);
  }

 private:
  using Disc = places::FloorPlan::Disc;
  using FoundPlace = std::pair<const std::size_t, Sighting>;

  std::size_t anchor(std::size_t place) const { return places_[place].anchor(); }
  std::size_t piece_of(std::size_t place) const { return path_.piece_of(anchor(place)); }
  double voxel_m(std::size_t place) const { return probe_.voxel_size_m(places_[place]); }

  /// The pose of a keyframe in the frame of a place, by the path.
  Pose step(std::size_t place, std::size_t keyframe) const {
    return path_.poses()[anchor(place)].inverse() * path_.poses()[keyframe];
  }

  /// The uncertainty of a place, if it is reached along the path from one that was found.
  Drift drift(std::size_t from, std::size_t to) const {
    const Drift of_path = path_.drift(anchor(from), anchor(to));
    const Matrix6d own = 2 * closure_covariance(voxel_m(to));
    return {
        of_path.rad2 + own(0, 0),
        of_path.m2 + own(3, 3) + own(0, 0) * step(from, anchor(to)).translation().squaredNorm()};
  }

  bool agrees(const FoundPlace& known, std::size_t place, const Pose& pose) const {
    const Pose predicted = known.second.T_map_place * step(known.first, anchor(place));
    return is_within(pose, predicted, drift(known.first, place), kMostDriftSigmas);
  }

  /// The best pose that the floor plan leads to, and then its rivals.
  template <class Allows>
  std::vector<Sighting> sightings(MapProbe::Query& query, const Disc& where, const Allows& allows) {
    std::vector<places::Proposal> proposals = probe_.proposals(query, where);
    std::erase_if(proposals, [&](const places::Proposal& proposal) {
      return proposal.share < kLeastPlanShare || !allows(proposal.T_target_source);
    });
    std::vector<Sighting> all;
    in_batches(
        proposals.size(), checkpoint_,
        [&](std::size_t i) { return probe_.sight(query, proposals[i].T_target_source, true); },
        [&](const std::optional<Sighting>& sighting) {
          const auto is_known = [&](const Sighting& known) {
            return is_same_pose(known, *sighting, query.voxel_size_m);
          };
          if (sighting && std::ranges::none_of(all, is_known)) all.push_back(*sighting);
        });
    std::ranges::stable_sort(all, std::greater(), &Sighting::overlap);
    if (all.empty() || all[0].overlap < kLeastSeedOverlap) return {};
    const double least = std::min(kLeastSeedOverlap, all[0].overlap / kLeastLeadRatio);
    std::erase_if(all, [&](const Sighting& s) { return s.overlap < least; });
    return all;
  }

  /// Holds a place against the map where the path from a known one leads.
  std::optional<Sighting> sight_from(const FoundPlace& known, std::size_t place) {
    const Pose predicted = known.second.T_map_place * step(known.first, anchor(place));
    const double sigma_m = std::sqrt(drift(known.first, place).m2);
    const Disc where = {predicted.translation(), kMostDriftSigmas * sigma_m + voxel_m(place)};
    if (!probe_.reaches(where, voxel_m(place))) return std::nullopt;
    MapProbe::Query query = probe_.query_of(places_[place]);
    if (sigma_m < kNearStartVoxels * voxel_m(place) || place == known.first + 1 ||
        place + 1 == known.first) {
      return probe_.sight(query, predicted, false);
    }
    const std::vector<Sighting> found = sightings(query, where, [&](const Pose& pose) {
      return minus(pose, predicted).head<3>().norm() < kHintRad;
    });
    const bool is_clear =
        !found.empty() && is_seed(found[0]) &&
        (found.size() == 1 || found[0].overlap >= kLeastLeadRatio * found[1].overlap);
    return is_clear ? std::optional(found[0]) : std::nullopt;
  }

  Chain follow(std::size_t first, const Sighting& seed) {
    Chain chain = {{{first, seed}}, {}};
    for (const int way : {1, -1}) {
      std::size_t last = first;
      for (std::size_t i = first + way; i < places_.size(); i += way) {
        if (piece_of(i) != piece_of(first) || placed_.fits.contains(i)) break;
        checkpoint_();
        const FoundPlace& known = *chain.fits.find(last);
        const std::optional<Sighting> sighting = sight_from(known, i);
        if (!sighting) continue;
        if (sighting->pierced_share > kConflictPierced) {
          chain.conflicts.push_back(i);
        } else if (sighting->is_convincing && agrees(known, i, sighting->T_map_place)) {
          chain.fits.emplace(i, *sighting);
          last = i;
        } else if (sighting->overlap >= kLeastSeedOverlap) {
          ++chain.undecided;
        }
      }
    }
    return chain;
  }

  bool is_hinted(std::size_t place) const { return hint_ && piece_of(place) == path_.piece_of(0); }

  /// How far from the hint the first scan may lie, if it is reached from a place along the path.
  double hint_slack_m(std::size_t place) const {
    constexpr double kHeadingErrorRad = 3 * kRadPerDeg;  // Of a proposal.
    return kMostDriftSigmas * std::sqrt(path_.drift(anchor(place), 0).m2) +
           kHeadingErrorRad * step(place, 0).translation().norm();
  }

  /// The first scan's pose in the map's world.
  Pose start_by(std::size_t place, const Pose& T_map_place) const {
    return probe_.map().frame.T_world_graph * T_map_place * step(place, 0);
  }

  /// The distance from the hint, or infinity beyond its bounds.
  double off_hint_m(std::size_t place, const Pose& T_map_place) const {
    const StartHint hint = hint_.value_or(StartHint());
    const Pose start = start_by(place, T_map_place);
    const Eigen::Vector3d off_m = start.translation() - hint.position_m;
    const bool is_near =
        off_m.head<2>().norm() < kHintM + hint_slack_m(place) &&
        std::abs(off_m.z()) < kHintHeightM + hint_slack_m(place) &&
        std::cos(std::atan2(start(1, 0), start(0, 0)) - hint.yaw_rad) > std::cos(kHintRad);
    return is_near ? off_m.norm() : std::numeric_limits<double>::infinity();
  }

  double off_hint_m(const Chain& chain) const {
    return off_hint_m(chain.fits.begin()->first, chain.fits.begin()->second.T_map_place);
  }

  /// Searches the whole map for a place, and keeps `chains` distinct and the best first. A hint
  /// only adds to the search, so that a wrong one cannot hide the right position.
  void add_chains(std::size_t place, std::vector<Chain>& chains) {
    checkpoint_();
    MapProbe::Query query = probe_.query_of(places_[place]);
    std::vector<Sighting> all = sightings(query, {}, [](const Pose& /*pose*/) { return true; });
    if (hint_ && is_hinted(place)) {
      const Disc where = {probe_.map().frame.T_world_graph.inverse() * hint_->position_m,
                          kHintM + hint_slack_m(place) + step(place, 0).translation().norm()};
      const auto is_near = [&](const Pose& pose) { return std::isfinite(off_hint_m(place, pose)); };
      std::ranges::copy(sightings(query, where, is_near), std::back_inserter(all));
    }
    const auto chain_with = [&](const FoundPlace& fit) {
      return std::ranges::find_if(chains, [&](const Chain& chain) {
        return chain.fits.contains(fit.first) &&
               is_same_pose(chain.fits.at(fit.first), fit.second, voxel_m(fit.first));
      });
    };
    // Poses that cannot be right are kept too, for they show how well a wrong one fits here.
    const bool has_seed = std::ranges::any_of(all, is_seed);
    for (const Sighting& seed : all) {
      if (chain_with({place, seed}) != chains.end()) continue;
      Chain chain = has_seed ? follow(place, seed) : Chain{{{place, seed}}, {}};
      const auto shared = std::ranges::find_if(
          chain.fits, [&](const FoundPlace& fit) { return chain_with(fit) != chains.end(); });
      if (shared == chain.fits.end()) {
        chains.push_back(std::move(chain));
      } else if (Chain& same = *chain_with(*shared); chain.evidence() > same.evidence()) {
        same = std::move(chain);
      }
    }
    std::ranges::stable_sort(chains, std::greater(), &Chain::evidence);
  }

  /// The best position of these places, and those that it does not beat.
  std::vector<Chain> contenders(std::span<const std::size_t> open) {
    std::vector<Chain> chains;
    std::set<std::size_t> searched;
    const auto search = [&](std::size_t place) {
      if (searched.insert(place).second) add_chains(place, chains);
    };
    for (const std::size_t place : open) {
      const auto has_it = [&](const Chain& chain) { return chain.fits.contains(place); };
      if (std::ranges::none_of(chains, has_it)) search(place);
      if (!chains.empty() && chains[0].fits.size() >= kAmplePlaces) break;
    }
    if (std::ranges::none_of(chains, &Chain::holds)) return {};
    // The map may lack the twin of the place that was found first, and have that of a later one.
    search(std::next(chains[0].fits.begin(), std::ssize(chains[0].fits) / 2)->first);
    search(chains[0].fits.rbegin()->first);
    chains.erase(std::remove_if(chains.begin() + 1, chains.end(),
                                [&](const Chain& other) { return chains[0].beats(other); }),
                 chains.end());
    return chains;
  }

  /// The only one, or the one that the hint singles out.
  std::optional<Chain> choose(std::vector<Chain> chains) {
    if (chains.empty()) return std::nullopt;
    const bool has_hint = is_hinted(chains[0].fits.begin()->first);
    if (chains.size() > 1) {
      const bool starts_path = piece_of(chains[0].fits.begin()->first) == path_.piece_of(0);
      for (std::size_t i = 0; starts_path && i < chains.size(); ++i) {
        const FoundPlace& first = *chains[i].fits.begin();
        result_.twins.push_back(start_by(first.first, first.second.T_map_place));
      }
      if (!has_hint) return std::nullopt;
      const Chain best = chains[0];
      std::ranges::stable_sort(chains, {}, [&](const Chain& chain) { return off_hint_m(chain); });
      if (kLeastHintRatio * off_hint_m(chains[0]) >= off_hint_m(chains[1]) ||
          best.outweighs(chains[0])) {
        return std::nullopt;
      }
    }
    if (!chains[0].holds()) return std::nullopt;
    result_.defies_hint = result_.defies_hint || (has_hint && std::isinf(off_hint_m(chains[0])));
    return std::move(chains[0]);
  }

  /// Places that conflict with the map are searched for again, as the path may have slipped. The
  /// piece is given up if half of it stays in conflict.
  void find_piece(std::span<const std::size_t> members) {
    placed_ = {};
    placed_ = choose(contenders(members)).value_or(Chain());
    while (placed_.conflicts.size() > 1) {
      std::vector<Chain> more = contenders(placed_.conflicts);
      if (more.size() != 1 || !more[0].holds() || more[0].fits.size() < 2) break;
      placed_.fits.merge(more[0].fits);
      std::erase_if(placed_.conflicts, [&](std::size_t i) { return placed_.fits.contains(i); });
    }
    if (placed_.fits.size() > placed_.conflicts.size()) tie_piece();
  }

  void tie_piece() {
    const bool is_confirmed = is_hinted(placed_.fits.begin()->first) && !result_.defies_hint;
    const FoundPlace* before = nullptr;
    for (const FoundPlace& fit : placed_.fits) {
      const auto& [place, sighting] = fit;
      if (before != nullptr && !agrees(*before, place, sighting.T_map_place) &&
          !agrees(fit, before->first, before->second.T_map_place)) {
        result_.slips.push_back({result_.ties.size() - 1, result_.ties.size()});
      }
      const PoseBelief T_nearest_place = {
          probe_.map().poses[sighting.nearest].inverse() * sighting.T_map_place,
          closure_covariance(voxel_m(place))};
      result_.ties.push_back({{sighting.nearest, anchor(place), T_nearest_place, sighting.overlap,
                               sighting.residual_rms_m},
                              sighting.on_map});
      before = &fit;
      if (placed_.is_thin() && !is_confirmed) {
        std::ranges::copy(sighting.on_map, std::back_inserter(result_.unsure));
      }
    }
    for (const std::size_t i : placed_.conflicts) {
      std::ranges::copy(places_[i].keyframes, std::back_inserter(result_.conflicts));
    }
  }

  const Path& path_;
  MapProbe& probe_;
  std::optional<StartHint> hint_;
  const Checkpoint& checkpoint_;
  std::vector<Place> places_;
  Chain placed_;  ///< Of the piece in hand.
  Localisation result_;
};

}  // namespace

Localisation localise(std::span<const Keyframe> keyframes, const Path& path,
                      std::span<const Place> stretches, const Vertical& vertical,
                      const SiteMap& map, const std::optional<StartHint>& hint,
                      const Checkpoint& checkpoint) {
  MapProbe probe(keyframes, path.poses(), vertical.up, map);
  Localisation found = MapSearch(path, stretches, probe, hint, checkpoint).run();
  const bool may_be_inverted = vertical.assumes_upright || map.vertical.assumes_upright;
  if (!may_be_inverted || !found.ties.empty() || !found.twins.empty()) return found;
  probe.turn_over();
  found = MapSearch(path, stretches, probe, hint, checkpoint).run();
  found.is_inverted = !found.ties.empty();
  return found;
}

}  // namespace rvoxel::refine
