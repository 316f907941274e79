#include "refine/closures.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "places/footprint.hpp"
#include "places/free_space.hpp"
#include "refine/vertical.hpp"

namespace rvoxel::refine {
namespace {

constexpr double kShortestLoopVoxels = 15;  // Over a shorter way, the odometry's map still holds.

// Each place is compared with a bounded number of others, so the time grows as the path does.
constexpr std::size_t kNearestCompared = 2;
constexpr std::size_t kLikestCompared = 3;
constexpr std::size_t kMostRegistered = 2;

struct EarlierPlace {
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

class ClosureSearch {
 public:
  ClosureSearch(std::span<const Keyframe> keyframes, const Path& path,
                std::span<const Place> stretches)
      : keyframes_(keyframes),
        path_(path),
        poses_(path.poses()),
        places_(stretches),
        footprints_(stretches.size()) {}

  std::vector<Closure> run(const std::vector<bool>& is_settled, const Checkpoint& checkpoint) {
    constexpr std::size_t kBatch = 32;
    const Eigen::Vector3d up = turning_axis(keyframes_, poses_, path_);
    std::vector<std::size_t> order(places_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return places_[i].anchor(); });
    while (!order.empty() && is_settled[places_[order.back()].anchor()]) order.pop_back();
    std::vector<Closure> closures;
    for (std::size_t first = 0; first < order.size(); first += kBatch) {
      checkpoint();
      std::vector<std::vector<places::Surfel>> surfels(std::min(kBatch, order.size() - first));
      for_each_index(surfels.size(), [&](std::size_t i) {
        const Place& place = places_[order[first + i]];
        const std::size_t anchor = place.anchor();
        places::SurfelGrid map =
            map_of(keyframes_, poses_, place.keyframes, poses_[anchor], voxel_m(anchor));
        footprints_[order[first + i]] = {map, poses_[anchor].linear().transpose() * up};
        if (!is_settled[anchor]) surfels[i] = map.sample(kPlaceSurfels);
      });
      in_batches(
          surfels.size(), checkpoint,
          [&](std::size_t i) { return closures_of(places_[order[first + i]], surfels[i]); },
          [&](const std::vector<Closure>& found) {
            closures.insert(closures.end(), found.begin(), found.end());
          });
    }
    return closures;
  }

 private:
  double voxel_m(std::size_t keyframe) const { return keyframes_[keyframe].odometry.voxel_size_m; }

  const places::Footprint& footprint_of(const Place* place) const {
    return footprints_[place - places_.data()];
  }

  bool is_loop(std::size_t earlier, std::size_t later) const {
    return path_.length_m(earlier, later) >= kShortestLoopVoxels * voxel_m(later);
  }

  /// The earlier places that are nearest by the path or look most alike, most promising first.
  std::vector<EarlierPlace> candidates_for(const Place& later) const {
    const std::size_t to = later.anchor();
    std::vector<EarlierPlace> all;
    for (const Place& place : places_) {
      const std::size_t from = place.anchor();
      if (from >= to || (path_.piece_of(from) == path_.piece_of(to) && !is_loop(from, to)))
        continue;
      const Pose guess = poses_[from].inverse() * poses_[to];
      all.push_back({&place, guess, guess.translation().norm() < kNearVoxels * voxel_m(to)});
    }
    std::vector<EarlierPlace> chosen;
    const auto choose = [&](std::size_t count, const auto& rank) {
      for (; count > 0 && !all.empty(); --count) {
        const auto best = std::ranges::min_element(all, {}, rank);
        chosen.push_back(*best);
        all.erase(best);
      }
    };
    choose(kNearestCompared, [](const EarlierPlace& c) { return c.guess.translation().norm(); });
    choose(kLikestCompared, [&](const EarlierPlace& c) {
      return -footprint_of(&later).likeness(footprint_of(c.place));
    });
    for (EarlierPlace& c : chosen)
      c.proposals = footprint_of(&later).proposals(footprint_of(c.place), c.guess);
    std::erase_if(chosen, [](const EarlierPlace& c) { return !c.is_near && !c.stands_out(); });
    std::ranges::stable_sort(chosen, std::greater(), &EarlierPlace::promise);
    return chosen;
  }

  std::optional<Closure> verify(const Place& later, std::span<const places::Surfel> surfels,
                                const EarlierPlace& candidate) const {
    const std::size_t to = later.anchor();
    const std::size_t anchor = candidate.place->anchor();
    const std::span<const std::size_t> members = candidate.place->surroundings;
    places::SurfelGrid map = map_of(keyframes_, poses_, members, poses_[anchor], voxel_m(to));
    std::vector<Pose> starts;
    starts.reserve(candidate.proposals.size());
    for (const places::Proposal& proposal : candidate.proposals)
      starts.push_back(proposal.T_target_source);
    places::PlacementSearch search(surfels, map, {&candidate.guess, candidate.is_near ? 1U : 0U},
                                   starts);
    if (!is_convincing(search)) return std::nullopt;
    search.slide(voxel_m(to));
    const places::Placement& best = search.best();
    const bool is_one_piece = path_.piece_of(anchor) == path_.piece_of(to);
    if (!is_convincing(search) ||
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
                   {poses_[nearest].inverse() * T_world_later, closure_covariance(voxel_m(to))},
                   best.overlap(),
                   best.residual_rms_m(),
                   is_one_piece || is_loop(nearest, to)};
  }

  std::vector<Closure> closures_of(const Place& later,
                                   std::span<const places::Surfel> surfels) const {
    if (surfels.empty()) return {};
    std::vector<EarlierPlace> candidates = candidates_for(later);
    std::vector<Closure> closures;
    for (std::size_t tries = 0; tries < kMostRegistered && !candidates.empty(); ++tries) {
      const Place* tried = candidates.front().place;
      const std::optional<Closure> closure = verify(later, surfels, candidates.front());
      if (closure) closures.push_back(*closure);
      // One closure with each earlier visit is enough.
      std::erase_if(candidates, [&](const EarlierPlace& c) {
        return c.place == tried || (closure && std::abs(c.place - tried) <= 2);
      });
    }
    return closures;
  }

  std::span<const Keyframe> keyframes_;
  const Path& path_;
  std::span<const Pose> poses_;
  std::span<const Place> places_;
  std::vector<places::Footprint> footprints_;
};

}  // namespace

std::vector<Closure> find_closures(std::span<const Keyframe> keyframes, const Path& path,
                                   std::span<const Place> stretches,
                                   const std::vector<bool>& is_settled,
                                   const Checkpoint& checkpoint) {
  return ClosureSearch(keyframes, path, stretches).run(is_settled, checkpoint);
}

}  // namespace rvoxel::refine
