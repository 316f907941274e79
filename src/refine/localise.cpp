#include "refine/localise.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "refine/map_probe.hpp"
#include "refine/vertical.hpp"

namespace rvoxel::refine {
namespace {

// What a place must reach where nothing else says that it lies there.
constexpr double kLeastPlanShare = 0.15;
constexpr double kLeastSeedOverlap = 0.25;
constexpr double kMostSeedPierced = 0.12;
// More rays than this go through the map's walls only where it is another place.
constexpr double kConflictPierced = 0.25;
// A position must have this many times the overlap of any other, summed along the path.
constexpr double kLeastLeadRatio = 1.5;
// So many places that fit outweigh any that do not, which then mean a slip or a changed site.
constexpr std::size_t kAmplePlaces = 4;

constexpr double kMostDriftSigmas = 6;
// Registration finds its way from a start whose deviation is below this.
constexpr double kNearStartVoxels = 0.12;

constexpr double kHintM = 5;
constexpr double kHintHeightM = 2;  // Less than a storey.
constexpr double kHintRad = 30 * kRadPerDeg;

/// One guess at where a piece of the path lies, and what each of its places says to it.
struct Chain {
  std::map<std::size_t, Sighting> fits;  ///< By the place.
  std::vector<std::size_t> conflicts;

  double evidence() const {
    double sum = 0;
    for (const auto& [place, sighting] : fits) sum += sighting.overlap;
    return sum;
  }
  bool holds() const { return fits.size() >= kAmplePlaces || fits.size() > 2 * conflicts.size(); }
};

bool is_same_pose(const Sighting& a, const Sighting& b, double voxel_size_m) {
  const Vector6d apart = minus(a.T_map_place, b.T_map_place);
  return apart.head<3>().norm() < 3 * kRadPerDeg && apart.tail<3>().norm() < voxel_size_m / 6;
}

class MapSearch {
 public:
  MapSearch(std::span<const Keyframe> keyframes, const Path& path, std::span<const Place> stretches,
            const SiteMap& map, const Checkpoint& checkpoint)
      : keyframes_(keyframes),
        path_(path),
        map_(map),
        checkpoint_(checkpoint),
        probe_(keyframes, path.poses(), map),
        vertical_(find_vertical(keyframes, path.poses(), path, stretches, {}, checkpoint)) {
    std::ranges::copy_if(stretches, std::back_inserter(places_), std::not_fn(&Place::is_end));
    is_open_.assign(places_.size(), true);
  }

  Localisation run(const std::optional<StartHint>& hint) {
    const bool may_be_inverted = vertical_.assumes_upright || map_.vertical.assumes_upright;
    for (const double sign : {1, -1}) {
      if (sign < 0 && (!may_be_inverted || !found_.fits.empty())) break;
      up_ = sign * vertical_.up;
      if (hint) search_open_places(hint);
      const bool is_as_hinted = !found_.fits.empty();
      search_open_places({});
      result_.defies_hint = hint && !is_as_hinted && !found_.fits.empty() &&
                            piece_of(found_.fits.begin()->first) == piece_of(0);
    }
    return result();
  }

 private:
  using Disc = places::FloorPlan::Disc;
  using Fit = std::pair<const std::size_t, Sighting>;

  std::size_t anchor(std::size_t place) const { return places_[place].anchor(); }
  std::size_t piece_of(std::size_t place) const { return path_.piece_of(anchor(place)); }
  double voxel_m(std::size_t place) const {
    return keyframes_[anchor(place)].odometry.voxel_size_m;
  }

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

  bool agrees(const Fit& known, std::size_t place, const Pose& pose) const {
    const Pose predicted = known.second.T_map_place * step(known.first, anchor(place));
    return is_within(pose, predicted, drift(known.first, place), kMostDriftSigmas);
  }

  /// The distinct poses that pass the tests for a place on its own, best first.
  template <class Allows>
  std::vector<Sighting> seeds(MapProbe::Query& query, const Disc& where, const Allows& allows) {
    std::vector<places::Proposal> proposals = probe_.proposals(query, up_, where);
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
    std::erase_if(all, [](const Sighting& s) { return s.pierced_share > kMostSeedPierced; });
    std::ranges::stable_sort(all, std::greater(), &Sighting::overlap);
    if (all.empty() || !all[0].is_convincing || all[0].overlap < kLeastSeedOverlap) return {};
    const double least = all[0].overlap / kLeastLeadRatio;
    std::erase_if(all, [&](const Sighting& s) { return s.overlap < least; });
    return all;
  }

  /// Holds a place against the map where the path from a known one leads.
  std::optional<Sighting> sight_from(const Fit& known, std::size_t place) {
    const Pose predicted = known.second.T_map_place * step(known.first, anchor(place));
    const double sigma_m = std::sqrt(drift(known.first, place).m2);
    const Disc where = {predicted.translation(), kMostDriftSigmas * sigma_m + voxel_m(place)};
    if (!probe_.reaches(where, voxel_m(place))) return std::nullopt;
    MapProbe::Query query = probe_.query_of(places_[place]);
    if (sigma_m < kNearStartVoxels * voxel_m(place) || place == known.first + 1 ||
        place + 1 == known.first) {
      return probe_.sight(query, predicted, false);
    }
    const std::vector<Sighting> found = seeds(query, where, [&](const Pose& pose) {
      return minus(pose, predicted).head<3>().norm() < kHintRad;
    });
    return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
  }

  Chain follow(std::size_t first, const Sighting& seed) {
    Chain chain = {{{first, seed}}, {}};
    for (const int way : {1, -1}) {
      std::size_t last = first;
      for (std::size_t i = first + way; i < places_.size(); i += way) {
        if (piece_of(i) != piece_of(first) || found_.fits.contains(i)) break;
        checkpoint_();
        const Fit& known = *chain.fits.find(last);
        const std::optional<Sighting> sighting = sight_from(known, i);
        if (!sighting) continue;
        if (sighting->pierced_share > kConflictPierced) {
          chain.conflicts.push_back(i);
        } else if (sighting->is_convincing && agrees(known, i, sighting->T_map_place)) {
          chain.fits.emplace(i, *sighting);
          last = i;
        }
      }
    }
    return chain;
  }

  std::vector<Sighting> seeds_of(std::size_t place, const std::optional<StartHint>& hint) {
    MapProbe::Query query = probe_.query_of(places_[place]);
    if (!hint) return seeds(query, {}, [](const Pose& /*pose*/) { return true; });
    const Pose& T_world_graph = map_.frame.T_world_graph;
    const Pose to_first = step(place, 0);
    const double drift_m = kMostDriftSigmas * std::sqrt(path_.drift(anchor(place), 0).m2);
    // A proposal's heading is a few degrees off, which moves the first scan.
    const double slack_m = drift_m + 0.05 * to_first.translation().norm();
    const Disc where = {T_world_graph.inverse() * hint->position_m,
                        kHintM + slack_m + to_first.translation().norm()};
    return seeds(query, where, [&](const Pose& pose) {
      const Pose first = T_world_graph * pose * to_first;
      const Eigen::Vector3d off_m = first.translation() - hint->position_m;
      return off_m.head<2>().norm() < kHintM + slack_m &&
             std::abs(off_m.z()) < kHintHeightM + slack_m &&
             std::cos(std::atan2(first(1, 0), first(0, 0)) - hint->yaw_rad) > std::cos(kHintRad);
    });
  }

  void search_open_places(const std::optional<StartHint>& hint) {
    std::vector<bool> is_tried(places_.size());
    for (std::size_t i = 0; i < places_.size(); ++i) {
      if (!is_open_[i] || is_tried[i] || (hint && piece_of(i) != path_.piece_of(0))) continue;
      checkpoint_();
      std::vector<Chain> chains;
      for (const Sighting& seed : seeds_of(i, hint)) chains.push_back(follow(i, seed));
      // Their other places would only lead to the same chains.
      for (const Chain& chain : chains) {
        for (const Fit& fit : chain.fits) is_tried[fit.first] = true;
      }
      std::erase_if(chains, std::not_fn(&Chain::holds));
      std::ranges::stable_sort(chains, std::greater(), &Chain::evidence);
      if (chains.empty()) continue;
      if (chains.size() > 1 && chains[0].evidence() < kLeastLeadRatio * chains[1].evidence()) {
        result_.twins_m.clear();
        for (const Chain& chain : chains) {
          result_.twins_m.emplace_back((chain.fits.at(i).T_map_place * step(i, 0)).translation());
        }
      } else if (chains[0].fits.at(i).is_convincing) {
        accept(chains[0]);
      }
    }
  }

  /// A piece is searched for again only where its chain conflicts with the map, as after a slip.
  void accept(const Chain& chain) {
    const std::size_t piece = piece_of(chain.fits.begin()->first);
    const auto is_of_piece = [&](const Fit& fit) { return piece_of(fit.first) == piece; };
    const bool is_first = std::ranges::none_of(found_.fits, is_of_piece);
    if (!is_first && chain.fits.size() < 2) return;
    for (std::size_t i = 0; i < places_.size(); ++i) {
      if (is_first && piece_of(i) == piece) is_open_[i] = false;
    }
    if (is_first) {
      for (const std::size_t i : chain.conflicts) is_open_[i] = true;
    }
    for (const Fit& fit : chain.fits) is_open_[fit.first] = false;
    found_.fits.insert(chain.fits.begin(), chain.fits.end());
    found_.conflicts.insert(found_.conflicts.end(), chain.conflicts.begin(), chain.conflicts.end());
  }

  Localisation result() {
    const Fit* before = nullptr;
    for (const Fit& fit : found_.fits) {
      const auto& [place, sighting] = fit;
      if (before != nullptr && piece_of(before->first) == piece_of(place) &&
          !agrees(*before, place, sighting.T_map_place) &&
          !agrees(fit, before->first, before->second.T_map_place)) {
        result_.slips.push_back({result_.ties.size() - 1, result_.ties.size()});
      }
      const PoseBelief T_nearest_place = {
          map_.poses[sighting.nearest].inverse() * sighting.T_map_place,
          closure_covariance(voxel_m(place))};
      result_.ties.push_back({{sighting.nearest, anchor(place), T_nearest_place, sighting.overlap,
                               sighting.residual_rms_m},
                              sighting.on_map});
      before = &fit;
    }
    for (std::size_t i = 0; i < places_.size(); ++i) {
      if (found_.fits.contains(i) || std::ranges::count(found_.conflicts, i) == 0) continue;
      std::ranges::copy(places_[i].keyframes, std::back_inserter(result_.conflicts));
    }
    return std::move(result_);
  }

  std::span<const Keyframe> keyframes_;
  const Path& path_;
  const SiteMap& map_;
  const Checkpoint& checkpoint_;
  MapProbe probe_;
  Vertical vertical_;
  Eigen::Vector3d up_ = Eigen::Vector3d::UnitZ();  ///< The vertical, with the sign in trial.
  std::vector<Place> places_;
  std::vector<bool> is_open_;  ///< For each place, whether it is still to be searched for.
  Chain found_;                ///< All chains that were accepted.
  Localisation result_;
};

}  // namespace

Localisation localise(std::span<const Keyframe> keyframes, const Path& path,
                      std::span<const Place> stretches, const SiteMap& map,
                      const std::optional<StartHint>& hint, const Checkpoint& checkpoint) {
  return MapSearch(keyframes, path, stretches, map, checkpoint).run(hint);
}

}  // namespace rvoxel::refine
