#include "refine/closures.hpp"

#include <algorithm>
#include <optional>

#include "refine/batches.hpp"
#include "refine/footprint.hpp"
#include "refine/registration.hpp"

namespace rvoxel::refine {
namespace {

// Lengths are in root voxels, so that they shrink indoors.
constexpr double kPlaceVoxels = 6;
constexpr double kNearVoxels = 6;           // Places further apart than this share too little.
constexpr double kShortestLoopVoxels = 15;  // Over a shorter way, the odometry's map still holds.
constexpr double kRivalVoxels = 2;          // Look-alikes are sought at least this far out.
constexpr double kEndVoxels = 2;  // What is compared where two stretches meet only at their ends.

// A closure that moves the path by more than a root voxel could do harm, and needs more evidence.
constexpr double kLeastOverlapToMoveFar = 0.25;

// Each place is compared with a bounded number of others, so the time grows as the path does.
constexpr std::size_t kMostCompared = 5;
constexpr std::size_t kMostRegistered = 2;

struct Place {
  Stretch stretch;
  std::size_t anchor = 0;   ///< A placed scan near the middle, whose frame is the place's.
  double voxel_size_m = 0;  ///< Zero if none of its scans is placed.
  Footprint footprint;
};

/// Two placed scans whose poses the odometry may not have tied to each other.
struct Seam {
  std::size_t before;
  std::size_t after;
};

struct Candidate {
  const Place* place;
  Pose guess;  ///< Of the later anchor in the earlier one's frame, by the odometry.
  Slack drift;
  std::vector<Proposal> proposals = {};

  int votes() const { return proposals.empty() ? 0 : proposals.front().votes; }
};

class ClosureSearch {
 public:
  ClosureSearch(std::span<const KeptScan> scans, Path path, std::span<const Pose> poses)
      : scans_(scans), path_(std::move(path)), poses_(poses), up_(path_.turning_axis()) {}

  std::vector<Closure> run(const Checkpoint& checkpoint) {
    const std::vector<Stretch> stretches = path_.stretches(kPlaceVoxels);
    in_batches(
        stretches.size(), checkpoint, [&](std::size_t i) { return describe(stretches[i]); },
        [&](Place& place) {
          if (place.voxel_size_m > 0) places_.push_back(std::move(place));
        });
    if (places_.empty()) return {};
    std::vector<Closure> closures;
    // The joins come first, because they narrow the search for all the rest.
    const std::vector<Seam> all_seams = seams();
    in_batches(
        all_seams.size(), checkpoint, [&](std::size_t i) { return join_across(all_seams[i]); },
        [&](const std::optional<Closure>& found) {
          if (found) closures.push_back(*found);
        });
    for (const Closure& join : closures) {
      path_.learn_error(join.earlier, join.later,
                        minus(poses_[join.earlier] * join.T_earlier_later, poses_[join.later]));
    }
    // A recording often ends just as it gets back, so that only its last few scans see the start.
    const Stretch last = places_.back().stretch;
    if (end_of(last).begin > last.middle()) places_.push_back(describe(end_of(last)));
    in_batches(
        places_.size(), checkpoint, [&](std::size_t i) { return closures_of(places_[i]); },
        [&](const std::vector<Closure>& found) {
          closures.insert(closures.end(), found.begin(), found.end());
        });
    std::ranges::stable_sort(closures, {}, &Closure::later);
    return closures;
  }

 private:
  LocalMap map_of(Stretch stretch, std::size_t anchor, double voxel_size_m) const {
    return {scans_, poses_, map_members(scans_, stretch.begin, stretch.end), poses_[anchor],
            voxel_size_m};
  }

  Place describe(Stretch stretch) const {
    const std::vector<std::size_t> members = map_members(scans_, stretch.begin, stretch.end);
    if (members.empty()) return {};
    const std::size_t anchor = members[members.size() / 2];
    const double voxel_size_m = scans_[anchor].odometry.voxel_size_m;
    LocalMap map(scans_, poses_, members, poses_[anchor], voxel_size_m);
    return {stretch, anchor, voxel_size_m, {map.fine, poses_[anchor].linear().transpose() * up_}};
  }

  // These two are for a stretch that has a placed scan with points.
  Stretch start_of(Stretch stretch) const {
    while (!scans_[stretch.begin].can_map()) ++stretch.begin;
    return {stretch.begin, path_.extended({stretch.begin, stretch.begin + 1}, kEndVoxels).end};
  }

  Stretch end_of(Stretch stretch) const {
    while (!scans_[stretch.end - 1].can_map()) --stretch.end;
    return {path_.extended({stretch.end - 1, stretch.end}, kEndVoxels).begin, stretch.end};
  }

  Candidate candidate(const Place& earlier, const Place& later) const {
    return {&earlier, poses_[earlier.anchor].inverse() * poses_[later.anchor],
            path_.drift(earlier.anchor, later.anchor)};
  }

  static void propose(const Place& later, Candidate& c) {
    c.proposals = later.footprint.proposals(
        c.place->footprint, c.guess, {c.drift.rad, c.drift.m + kRivalVoxels * later.voxel_size_m});
  }

  std::vector<Surfel> surfels_of(const Place& place) const {
    return map_of(place.stretch, place.anchor, place.voxel_size_m).fine.sample(3000);
  }

  /// Where the path breaks, or may have slipped. Unless such a step is measured, the pose graph
  /// puts a loop's whole drift into it.
  std::vector<Seam> seams() const {
    std::vector<Seam> all;
    const std::size_t none = scans_.size();
    std::size_t last_placed = none;
    // Scans that fit poorly may be what a slip took back, so the seam of a slip spans them too.
    std::size_t last_sure = none;
    bool may_have_slipped = false;
    for (std::size_t i = 0; i < scans_.size(); ++i) {
      may_have_slipped = may_have_slipped || !scans_[i].is_placed;
      if (!scans_[i].can_map()) continue;
      if (last_placed != none && path_.breaks_between(last_placed, i)) {
        all.push_back({last_placed, i});
        last_sure = none;
      }
      last_placed = i;
      if (scans_[i].odometry.doubt == Doubt::kPoorFit) continue;
      if (last_sure != none && may_have_slipped) all.push_back({last_sure, i});
      last_sure = i;
      may_have_slipped = false;
    }
    return all;
  }

  /// Ties the ends on both sides of a seam to each other.
  std::optional<Closure> join_across(const Seam& seam) const {
    const Place earlier = describe(end_of({0, seam.before + 1}));
    const Place later = describe(start_of({seam.after, scans_.size()}));
    Candidate before = candidate(earlier, later);
    propose(later, before);
    return verify(later, surfels_of(later), before, earlier.stretch.end);
  }

  /// The earlier places that drift could have moved `later` away from, most promising first.
  std::vector<Candidate> candidates_for(const Place& later) const {
    const double voxel_m = later.voxel_size_m;
    std::vector<Candidate> candidates;
    for (const Place* place = places_.data(); place + 1 < &later; ++place) {
      const std::size_t from = place->anchor;
      if (path_.length_m(from, later.anchor) < kShortestLoopVoxels * voxel_m &&
          !path_.breaks_between(from, later.anchor)) {
        continue;
      }
      Candidate c = candidate(*place, later);
      if (c.guess.translation().norm() > kNearVoxels * voxel_m + c.drift.m) continue;
      candidates.push_back(std::move(c));
    }
    if (candidates.size() > kMostCompared) {  // The two nearest stay, and the most alike.
      std::ranges::stable_sort(candidates, {},
                               [](const Candidate& c) { return c.guess.translation().norm(); });
      std::ranges::stable_sort(
          candidates.begin() + 2, candidates.end(), {},
          [&](const Candidate& c) { return later.footprint.unlikeness(c.place->footprint); });
      candidates.erase(candidates.begin() + kMostCompared, candidates.end());
    }
    for (Candidate& c : candidates) propose(later, c);
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::votes);
    return candidates;
  }

  /// The earlier map takes no scans from `map_end` on.
  std::optional<Closure> verify(const Place& later, std::span<const Surfel> surfels,
                                const Candidate& candidate, std::size_t map_end) const {
    const std::size_t anchor = candidate.place->anchor;
    // It is the longer, so that it covers the later one wherever that began.
    Stretch stretch = path_.extended(candidate.place->stretch, kPlaceVoxels / 2);
    stretch.end = std::min(stretch.end, map_end);
    LocalMap map = map_of(stretch, anchor, later.voxel_size_m);
    std::vector<Pose> starts = {candidate.guess};
    for (const Proposal& proposal : candidate.proposals) starts.push_back(proposal.T_target_source);
    const Registration found = register_surfels(surfels, map, starts);
    const Slack near = {5 * kRadPerDeg, later.voxel_size_m};
    const bool is_far = !near.admits(found.T_map_source, candidate.guess);
    if (!found.is_convincing() || !candidate.drift.admits(found.T_map_source, candidate.guess) ||
        (is_far && found.overlap < kLeastOverlapToMoveFar)) {
      return std::nullopt;
    }
    const Pose T_world_later = poses_[anchor] * found.T_map_source;
    const std::size_t nearest = std::ranges::min(
        map_members(scans_, stretch.begin, stretch.end), {}, [&](std::size_t scan) {
          return (poses_[scan].translation() - T_world_later.translation()).norm();
        });
    return Closure{nearest,       later.anchor,         poses_[nearest].inverse() * T_world_later,
                   found.overlap, found.residual_rms_m, later.voxel_size_m};
  }

  std::vector<Closure> closures_of(const Place& later) const {
    std::vector<Candidate> candidates = candidates_for(later);
    if (candidates.empty()) return {};
    const std::vector<Surfel> surfels = surfels_of(later);
    std::vector<Closure> closures;
    for (std::size_t tries = 0; tries < kMostRegistered && !candidates.empty(); ++tries) {
      const Place* tried = candidates.front().place;
      const std::optional<Closure> closure =
          verify(later, surfels, candidates.front(), later.stretch.begin);
      if (closure) closures.push_back(*closure);
      // One closure with each earlier visit is enough.
      std::erase_if(candidates, [&](const Candidate& c) {
        return c.place == tried || (closure && std::abs(c.place - tried) <= 2);
      });
    }
    return closures;
  }

  std::span<const KeptScan> scans_;
  Path path_;
  std::span<const Pose> poses_;
  Eigen::Vector3d up_;
  std::vector<Place> places_;
};

}  // namespace

std::vector<Closure> find_closures(std::span<const KeptScan> scans, const Path& path,
                                   std::span<const Pose> poses, const Checkpoint& checkpoint) {
  return ClosureSearch(scans, path, poses).run(checkpoint);
}

}  // namespace rvoxel::refine
