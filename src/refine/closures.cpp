#include "refine/closures.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <optional>

#include "core/time.hpp"
#include "places/footprint.hpp"
#include "places/free_space.hpp"
#include "places/registration.hpp"

namespace rvoxel::refine {
namespace {

// Lengths are in root voxels, so that they shrink indoors.
constexpr double kPlaceVoxels = 6;
constexpr double kNearVoxels = 8;           // Places further apart than this share too little.
constexpr double kShortestLoopVoxels = 15;  // Over a shorter way, the odometry's map still holds.
constexpr double kEndVoxels = 2;  // What is compared where two stretches meet only at their ends.

// Each place is compared with a bounded number of others, so the time grows as the path does.
constexpr std::size_t kNearestCompared = 2;
constexpr std::size_t kLikestCompared = 3;
constexpr std::size_t kMostRegistered = 2;

// What a closure must reach. A false one is worse than a missed one.
constexpr double kLeastOverlap = 0.15;
constexpr double kLeastLeadSigmas = 7;

/// A stretch of the path with no break in it.
struct Place {
  std::span<const std::size_t> keyframes;
  std::span<const std::size_t>
      surroundings;  ///< The stretch, and some more of the path at each end.
  places::Footprint footprint = {};

  /// Its frame is the place's.
  std::size_t anchor() const { return keyframes[keyframes.size() / 2]; }
};

struct Candidate {
  const Place* place;
  Pose guess;  ///< Of the later anchor in the earlier one's frame, by the path.
  bool is_near;
  std::vector<places::Proposal> proposals = {};

  double promise() const { return proposals.empty() ? 0 : proposals.front().share; }

  /// Where two places have nothing to do with each other, many poses are about as good.
  bool stands_out() const {
    constexpr double kLeastRatio = 1.12;
    return promise() > kLeastRatio * (proposals.size() > 1 ? proposals[1].share : 0);
  }
};

/// The axis that the path turns about. For a vehicle or a walker that is the vertical, however the
/// sensor is mounted. Its sign is arbitrary.
Eigen::Vector3d turning_axis(std::span<const Keyframe> keyframes, const Path& path) {
  // Over this time the sway of a hand or a car averages out, and a turn does not.
  constexpr TimeNs kSpanNs = 3 * kNsPerSecond;
  Eigen::Matrix3d scatter = Eigen::Vector3d(0, 0, 0.1).asDiagonal();  // Decides on a straight path.
  for (std::size_t from = 0, to = 1; to < keyframes.size(); ++to) {
    if (keyframes[to].odometry.time_ns - keyframes[from].odometry.time_ns < kSpanNs) continue;
    const Eigen::Vector3d turn = minus(path.poses()[to], path.poses()[from]).head<3>();
    if (path.piece_of(from) == path.piece_of(to)) scatter += turn * turn.transpose();
    from = to;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  return axes.computeDirect(scatter).eigenvectors().col(2);
}

bool is_convincing(const places::Registration& registration) {
  const places::Placement& best = registration.best();
  const auto is_rival = [&](const places::Placement& other) {
    return best.lead_over(other) < kLeastLeadSigmas;
  };
  return best.overlap() >= kLeastOverlap && std::ranges::none_of(registration.others(), is_rival);
}

class ClosureSearch {
 public:
  ClosureSearch(std::span<const Keyframe> keyframes, const Path& path,
                const std::vector<bool>& is_mapped)
      : keyframes_(keyframes), path_(path), poses_(path.poses()) {
    for (std::size_t k = 0; k < keyframes.size(); ++k) {
      if (is_mapped[k]) mapped_.push_back(k);
    }
    std::ranges::stable_sort(mapped_, {}, [&](std::size_t k) { return path.piece_of(k); });
    for (auto begin = mapped_.begin(); begin != mapped_.end();) {
      const auto end = std::find_if(begin, mapped_.end(), [&](std::size_t k) {
        return path.piece_of(k) != path.piece_of(*begin);
      });
      cut_into_places({begin, end});
      begin = end;
    }
  }

  std::vector<Closure> run(const Checkpoint& checkpoint) {
    const Eigen::Vector3d up = turning_axis(keyframes_, path_);
    auto next = places_.begin();
    in_batches(
        places_.size(), checkpoint,
        [&](std::size_t i) {
          const std::size_t anchor = places_[i].anchor();
          places::SurfelGrid map = map_of(places_[i].keyframes, anchor, voxel_m(anchor));
          return places::Footprint(map, poses_[anchor].linear().transpose() * up);
        },
        [&](places::Footprint& footprint) { (next++)->footprint = std::move(footprint); });
    std::vector<Closure> closures;
    in_batches(
        places_.size(), checkpoint, [&](std::size_t i) { return closures_of(places_[i]); },
        [&](const std::vector<Closure>& found) {
          closures.insert(closures.end(), found.begin(), found.end());
        });
    std::ranges::stable_sort(closures, {}, &Closure::later);
    return closures;
  }

 private:
  double voxel_m(std::size_t keyframe) const { return keyframes_[keyframe].odometry.voxel_size_m; }

  void cut_into_places(std::span<const std::size_t> piece) {
    std::vector<double> along = {0};
    for (std::size_t i = 1; i < piece.size(); ++i) {
      const Eigen::Vector3d step_m =
          poses_[piece[i]].translation() - poses_[piece[i - 1]].translation();
      along.push_back(along.back() + step_m.norm() / voxel_m(piece[i]));
    }
    const auto between = [&](double from, double to) {
      return std::span(piece.begin() + (std::ranges::lower_bound(along, from) - along.begin()),
                       piece.begin() + (std::ranges::upper_bound(along, to) - along.begin()));
    };
    const auto add = [&](double from, double to) {
      const Place place = {between(from, to),
                           between(from - kPlaceVoxels / 2, to + kPlaceVoxels / 2)};
      if (!place.keyframes.empty()) places_.push_back(place);
    };
    const double whole = along.back();
    const auto count = static_cast<int>(std::max(1.0, std::round(whole / kPlaceVoxels)));
    // A piece often meets another, or its own start, with only its first or last few scans.
    const bool has_ends = whole > 2 * kEndVoxels;
    if (has_ends && !places_.empty()) add(0, kEndVoxels);
    for (int i = 0; i < count; ++i) add(whole * i / count, whole * (i + 1) / count);
    if (has_ends) add(whole - kEndVoxels, whole);
  }

  places::SurfelGrid map_of(std::span<const std::size_t> members, std::size_t anchor,
                            double voxel_size_m) const {
    constexpr std::size_t kMostViews = 30;
    const std::size_t count = std::min(members.size(), kMostViews);
    std::vector<places::View> views;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t member = members[i * members.size() / count];
      views.push_back({&keyframes_[member].points, poses_[anchor].inverse() * poses_[member]});
    }
    return places::local_map(views, voxel_size_m);
  }

  bool is_loop(std::size_t earlier, std::size_t later) const {
    return path_.length_m(earlier, later) >= kShortestLoopVoxels * voxel_m(later);
  }

  /// The earlier places that are nearest by the path or look most alike, most promising first.
  std::vector<Candidate> candidates_for(const Place& later) const {
    const std::size_t to = later.anchor();
    std::vector<Candidate> all;
    for (const Place& place : places_) {
      const std::size_t from = place.anchor();
      if (from >= to || (path_.piece_of(from) == path_.piece_of(to) && !is_loop(from, to)))
        continue;
      const Pose guess = poses_[from].inverse() * poses_[to];
      all.push_back({&place, guess, guess.translation().norm() < kNearVoxels * voxel_m(to)});
    }
    std::vector<Candidate> chosen;
    const auto choose = [&](std::size_t count, const auto& rank) {
      for (; count > 0 && !all.empty(); --count) {
        const auto best = std::ranges::min_element(all, {}, rank);
        chosen.push_back(*best);
        all.erase(best);
      }
    };
    choose(kNearestCompared, [](const Candidate& c) { return c.guess.translation().norm(); });
    choose(kLikestCompared,
           [&](const Candidate& c) { return -later.footprint.likeness(c.place->footprint); });
    for (Candidate& c : chosen)
      c.proposals = later.footprint.proposals(c.place->footprint, c.guess);
    std::erase_if(chosen, [](const Candidate& c) { return !c.is_near && !c.stands_out(); });
    std::ranges::stable_sort(chosen, std::greater(), &Candidate::promise);
    return chosen;
  }

  std::optional<Closure> verify(const Place& later, std::span<const places::Surfel> surfels,
                                const Candidate& candidate) const {
    // Most of a closure's error is the drift within its two local maps, which is of this size.
    constexpr double kSigmaRad = 0.2 * kRadPerDeg;
    constexpr double kSigmaVoxels = 1.0 / 60;
    const std::size_t to = later.anchor();
    const std::size_t anchor = candidate.place->anchor();
    const std::span<const std::size_t> members = candidate.place->surroundings;
    places::SurfelGrid map = map_of(members, anchor, voxel_m(to));
    std::vector<Pose> starts;
    starts.reserve(candidate.proposals.size());
    for (const places::Proposal& proposal : candidate.proposals)
      starts.push_back(proposal.T_target_source);
    places::Registration registration(surfels, map, {&candidate.guess, candidate.is_near ? 1U : 0U},
                                      starts);
    if (!is_convincing(registration)) return std::nullopt;
    registration.slide(voxel_m(to));
    const places::Placement& best = registration.best();
    const bool is_one_piece = path_.piece_of(anchor) == path_.piece_of(to);
    if (!is_convincing(registration) ||
        (!is_one_piece &&
         places::pierced_share(surfels, map, best.pose()) > places::kMostPiercedShare)) {
      return std::nullopt;
    }
    const Pose T_world_later = poses_[anchor] * places::polish(surfels, map, best.pose());
    const std::size_t nearest = std::ranges::min(members, {}, [&](std::size_t k) {
      return std::pair(k >= to, (poses_[k].translation() - T_world_later.translation()).norm());
    });
    return Closure{nearest,
                   to,
                   {poses_[nearest].inverse() * T_world_later,
                    isotropic_covariance(kSigmaRad, kSigmaVoxels * voxel_m(to))},
                   best.overlap(),
                   best.residual_rms_m(),
                   is_one_piece || is_loop(nearest, to)};
  }

  std::vector<Closure> closures_of(const Place& later) const {
    std::vector<Candidate> candidates = candidates_for(later);
    if (candidates.empty()) return {};
    const std::vector<places::Surfel> surfels =
        map_of(later.keyframes, later.anchor(), voxel_m(later.anchor())).sample(2000);
    std::vector<Closure> closures;
    for (std::size_t tries = 0; tries < kMostRegistered && !candidates.empty(); ++tries) {
      const Place* tried = candidates.front().place;
      const std::optional<Closure> closure = verify(later, surfels, candidates.front());
      if (closure) closures.push_back(*closure);
      // One closure with each earlier visit is enough.
      std::erase_if(candidates, [&](const Candidate& c) {
        return c.place == tried || (closure && std::abs(c.place - tried) <= 2);
      });
    }
    return closures;
  }

  std::span<const Keyframe> keyframes_;
  const Path& path_;
  std::span<const Pose> poses_;
  std::vector<std::size_t> mapped_;  ///< By piece.
  std::vector<Place> places_;
};

}  // namespace

std::vector<Closure> find_closures(std::span<const Keyframe> keyframes, const Path& path,
                                   const std::vector<bool>& is_mapped,
                                   const Checkpoint& checkpoint) {
  return ClosureSearch(keyframes, path, is_mapped).run(checkpoint);
}

}  // namespace rvoxel::refine
