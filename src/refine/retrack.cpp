#include "refine/retrack.hpp"

#include <algorithm>
#include <deque>
#include <limits>

#include "core/time.hpp"
#include "places/free_space.hpp"
#include "places/registration.hpp"

namespace rvoxel::refine {
namespace {

using places::Placement;
using Verdict = Retracked::Verdict;

// The search uses the latest keyframes alone, as a longer map would draw it back to its dense
// middle. The result is then registered to every third of some more as well, which keeps the
// heading.
constexpr std::size_t kSearchedKeyframes = 10;
constexpr std::size_t kMapKeyframes = 60;
constexpr std::size_t kOlderKeyframeStep = 3;
constexpr double kSlideVoxels = 2;
constexpr double kUsualRangeVoxels = 3;
constexpr int kMostUnmapped = 2;
constexpr std::size_t kScanPoints = 2000;
constexpr double kClearSigmas = 3.5;
constexpr double kPlainSigmas = 5;  // Below this lead, the right pose may not have been tried.
constexpr double kLeastScanOverlap = 0.07;
constexpr double kAmpleScanOverlap = 0.35;

bool starts_map(std::span<const Keyframe> keyframes, std::size_t i) {
  return i == 0 || keyframes[i].odometry.map_number != keyframes[i - 1].odometry.map_number;
}

/// What it takes to overturn the odometry's step.
enum class Trust {
  kNone,      ///< It is only a guess.
  kDoubted,   ///< A pose that beats it.
  kSure,      ///< A pose that beats all others too.
  kInertial,  ///< An IMU bore it out, so that pose must also be near, and lie far better.
};

Trust trust_between(std::span<const Keyframe> keyframes, std::size_t a, std::size_t b,
                    bool is_near_slip) {
  if (!is_tracked_between(keyframes, a, b)) return Trust::kNone;
  const auto follows_imu = [&](std::size_t i) {
    const Doubt doubt = keyframes[i].odometry.doubt;
    return keyframes[i].sweep.is_inertial && doubt != Doubt::kAmbiguous && doubt != Doubt::kLeap &&
           doubt != Doubt::kImuConflict;
  };
  const auto is_good = [&](std::size_t i) {
    return keyframes[i].odometry.tracking == Tracking::kGood;
  };
  if (follows_imu(a) && follows_imu(b)) return Trust::kInertial;
  return is_good(a) && is_good(b) && !is_near_slip ? Trust::kSure : Trust::kDoubted;
}

/// One keyframe against the map of those before it, in the frame of the last of them. The
/// views are the latest first. `map` lends its memory.
class ScanSearch {
 public:
  ScanSearch(const Keyframe& keyframe, std::span<const places::View> views, places::SurfelGrid& map)
      : views_(views),
        voxel_m_(keyframe.odometry.voxel_size_m),
        map_(map),
        piece_(places::bare_surfels(keyframe.points, voxel_m_, kScanPoints)) {
    map_.reset(voxel_m_ / places::kCellsPerVoxel);
    places::add_views(map_, searched());
  }

  /// The first start is the odometry's pose.
  Retracked run(std::span<const Pose> starts, Trust trust, double step_s) {
    constexpr double kFarBetter = 1.5;
    constexpr double kMostInertialErrorMS =
        10;  // Of the speed, in a step that nothing contradicted.
    const bool is_tracked = trust != Trust::kNone;
    places::PlacementSearch search(piece_, map_, starts, std::array{Pose::Identity()});
    search.slide(kSlideVoxels * voxel_m_);
    if (!is_plain(search)) {
      search = {piece_, map_, starts, wider_starts(starts, search.best().pose())};
      search.slide(kSlideVoxels * voxel_m_);
    }
    const Placement odometry = search.placement_at(starts.front());
    const Placement& best = search.best();
    places::add_views(map_, views_.subspan(searched().size()));
    pose = places::polish(piece_, map_, best.pose());
    // In a doorway a scan shares little with the map, and only a clear pose can be trusted.
    const bool sees_much = best.overlap() > kAmpleScanOverlap;
    // A slow slip is small at each step, and shows only in the lead.
    const Vector6d apart = minus(pose, odometry.pose());
    const bool is_beside =
        sees_much &&
        apart.tail<3>().norm() + kUsualRangeVoxels * voxel_m_ * apart.head<3>().norm() >
            map_.cell_m() / 5 &&
        best.lead_over(odometry) > kPlainSigmas;
    Retracked result = {.lead_sigmas = std::numeric_limits<double>::infinity(),
                        .is_elsewhere = is_beside || odometry.is_distinct_from(pose)};
    bool has_rival = false;
    for (const Placement& other : search.others()) {
      result.lead_sigmas = std::min(result.lead_sigmas, best.lead_over(other));
      if (has_rival || best.lead_over(other) > kClearSigmas) continue;
      has_rival = true;
      to_rival = minus(other.pose(), pose);
    }
    const bool overturns = is_tracked && result.is_elsewhere;
    const bool may_overturn =
        best.lead_over(odometry) > kClearSigmas &&
        (!has_rival || (trust == Trust::kDoubted && sees_much)) &&
        (trust != Trust::kInertial || (apart.tail<3>().norm() < kMostInertialErrorMS * step_s &&
                                       best.overlap() > kFarBetter * odometry.overlap()));
    const bool stands = best.overlap() > kLeastScanOverlap && !(is_tracked && is_still()) &&
                        (!overturns || may_overturn);
    if (stands && (overturns || !has_rival)) {
      result.verdict = has_rival ? Verdict::kAmbiguous : Verdict::kClear;
    } else {
      const bool holds = is_tracked && odometry.overlap() > kLeastScanOverlap;
      result.verdict = holds ? Verdict::kUndecided : Verdict::kUnplaced;
    }
    return result;
  }

  bool leaves_space_free() {
    return places::pierced_share(piece_, map_, pose) <= places::kMostPiercedShare;
  }

  Pose pose = Pose::Identity();
  Vector6d to_rival = Vector6d::Zero();

 private:
  std::span<const places::View> searched() const {
    return views_.first(std::min(views_.size(), kSearchedKeyframes));
  }

  static bool is_plain(const places::PlacementSearch& search) {
    return std::ranges::all_of(search.others(), [&](const Placement& other) {
      return search.best().lead_over(other) > kPlainSigmas;
    });
  }

  /// A row of starts along the way that the map's scans have come, and the best pose so far.
  std::vector<Pose> wider_starts(std::span<const Pose> guesses, const Pose& best) const {
    constexpr int kEachWay = 4;
    const Eigen::Vector3d heading = -searched().back().T_map_lidar.translation().normalized();
    std::vector<Pose> starts = {best};
    for (const Pose& guess : {guesses.front(), guesses.back()}) {
      for (int i = -kEachWay / 2; i <= kEachWay; ++i) {
        starts.push_back(guess);
        starts.back().translation() = kSlideVoxels * voxel_m_ * i / kEachWay * heading;
      }
    }
    return starts;
  }

  /// The sensor's own pattern, and all that travels with it, lie best on the map where it has not
  /// moved. So that such a pose fits proves nothing.
  bool is_still() const {
    return std::ranges::any_of(searched(), [&](const places::View& view) {
      return (view.T_map_lidar.translation() - pose.translation()).norm() < map_.cell_m() / 5;
    });
  }

  std::span<const places::View> views_;
  double voxel_m_;
  places::SurfelGrid& map_;
  std::vector<places::Surfel> piece_;
};

class Retracker {
 public:
  Retracker(std::span<const Keyframe> keyframes, std::size_t first)
      : keyframes_(keyframes), last_{first, keyframes[first].odometry.T_world_lidar} {
    map_last();
  }

  Retracked step_to(std::size_t keyframe, bool is_suspect) {
    is_suspect = is_suspect || steps_since_move_ < kStepsNearSlip;
    const Placed before = last_;
    last_ = {keyframe, by_odometry(before, keyframe)};
    const bool is_behind = members_.empty() || members_.back().keyframe != before.keyframe;
    Retracked result;
    if (is_suspect || is_behind) result = locate(before);
    if (!is_suspect && result.verdict != Verdict::kClear) {
      // The odometry is sound from here on, so it starts a new map if the old one is out of reach.
      if (is_behind) members_ = {before};
      last_.pose = by_odometry(before, keyframe);
      result = {};
    }
    steps_since_move_ = result.moves() ? 0 : steps_since_move_ + 1;
    if (result.verdict == Verdict::kUnplaced && !members_.empty()) return result;
    if (result.verdict == Verdict::kUntried || result.verdict == Verdict::kClear) {
      last_step_ = before.pose.inverse() * last_.pose;
    }
    // A pose that may be wrong would leave a ghost. But a map that takes no scans falls behind.
    const bool is_contested = result.verdict == Verdict::kUndecided && result.is_elsewhere;
    unmapped_ = is_contested ? (unmapped_ + 1) % (kMostUnmapped + 1) : 0;
    if (unmapped_ == 0) map_last();
    return result;
  }

 private:
  struct Placed {
    std::size_t keyframe;
    Pose pose;
  };

  Pose by_odometry(const Placed& from, std::size_t to) const {
    Pose pose = from.pose * keyframes_[from.keyframe].odometry.T_world_lidar.inverse() *
                keyframes_[to].odometry.T_world_lidar;
    pose.linear() = so3::normalized(pose.linear());
    return pose;
  }

  void map_last() {
    if (keyframes_[last_.keyframe].points.empty()) return;
    members_.push_back(last_);
    if (members_.size() > kMapKeyframes) members_.pop_front();
  }

  /// Registers the keyframe in hand, and moves `last_` to the result.
  Retracked locate(const Placed& before) {
    constexpr double kSigmaRad = 0.3 * kRadPerDeg;
    constexpr double kSigmaVoxels = 1.0 / 60;
    const Keyframe& keyframe = keyframes_[last_.keyframe];
    if (members_.empty() || keyframe.points.empty()) return {Verdict::kUnplaced};
    const Placed& base = members_.back();
    const Pose T_base_world = base.pose.inverse();
    std::vector<places::View> views;
    views.reserve(members_.size());
    for (std::size_t age = 0; age < members_.size();
         age += age < kSearchedKeyframes ? 1 : kOlderKeyframeStep) {
      const Placed& member = members_[members_.size() - 1 - age];
      views.push_back({&keyframes_[member.keyframe].points, T_base_world * member.pose});
    }
    const Placed& oldest =
        members_[members_.size() - std::min(members_.size(), kSearchedKeyframes)];
    // The odometry's step, its pose as if only the scans between were wrong, and a steady motion.
    const std::array<Pose, 3> starts = {T_base_world * last_.pose,
                                        T_base_world * by_odometry(oldest, last_.keyframe),
                                        T_base_world * before.pose * last_step_};
    const auto [from, to] = std::minmax(base.keyframe, last_.keyframe);
    ScanSearch search(keyframe, views, map_);
    Retracked result =
        search.run(starts, trust_between(keyframes_, from, to, steps_since_move_ < kStepsNearSlip),
                   to_seconds(keyframes_[to].odometry.time_ns - keyframes_[from].odometry.time_ns));
    // After a pause, any pose may be only that of the place which looks most alike.
    if (std::ranges::any_of(keyframes_.subspan(from + 1, to - from), &Keyframe::follows_pause) &&
        !(result.verdict == Verdict::kClear && search.leaves_space_free())) {
      return {Verdict::kUnplaced};
    }
    if (result.verdict != Verdict::kClear && result.verdict != Verdict::kAmbiguous) return result;
    last_.pose = base.pose * search.pose;
    const PoseBelief step = {
        from == base.keyframe ? search.pose : search.pose.inverse(),
        isotropic_covariance(kSigmaRad, kSigmaVoxels * keyframe.odometry.voxel_size_m)};
    result.link = {from, to, widened(step, search.to_rival), Link::Kind::kRegistered};
    return result;
  }

  std::span<const Keyframe> keyframes_;
  Placed last_;
  Pose last_step_ = Pose::Identity();  ///< The last that was not in doubt.
  std::deque<Placed> members_;         ///< Of the map.
  places::SurfelGrid map_{1};
  int unmapped_ = 0;
  std::size_t steps_since_move_ = kStepsNearSlip;
};

}  // namespace

bool is_tracked_between(std::span<const Keyframe> keyframes, std::size_t a, std::size_t b) {
  const auto is_on_map = [&](std::size_t i) {
    const ScanResult& scan = keyframes[i].odometry;
    return scan.tracking != Tracking::kLost || starts_map(keyframes, i);
  };
  return keyframes[a].odometry.map_number == keyframes[b].odometry.map_number && is_on_map(a) &&
         is_on_map(b);
}

std::vector<Retracked> retrack(std::span<const Keyframe> keyframes,
                               const std::vector<bool>& is_suspect, bool backwards,
                               const Checkpoint& checkpoint) {
  const std::size_t count = keyframes.size();
  std::vector<Retracked> results(count);
  Retracker tracker(keyframes, backwards ? count - 1 : 0);
  for (std::size_t i = 1; i < count; ++i) {
    const std::size_t keyframe = backwards ? count - 1 - i : i;
    results[keyframe] = tracker.step_to(keyframe, is_suspect[backwards ? keyframe + 1 : keyframe]);
    if (results[keyframe].verdict != Verdict::kUntried) checkpoint();
  }
  return results;
}

void reconcile(Retracked& ahead, Retracked& back, bool is_doubted, double voxel_size_m) {
  constexpr double kSameVoxels = 0.1;
  const auto sides_with_odometry = [](const Retracked& found) {
    return found.verdict == Verdict::kUndecided && !found.is_elsewhere;
  };
  const auto yields = [&](const Retracked& found, const Retracked& other) {
    if (found.verdict == Verdict::kAmbiguous) return !other.moves();
    return found.moves() && !is_doubted && sides_with_odometry(other);
  };
  if (yields(ahead, back)) ahead = {Verdict::kUndecided};
  if (yields(back, ahead)) back = {Verdict::kUndecided};
  if (!ahead.link || !back.link || ahead.link->from != back.link->from ||
      ahead.link->to != back.link->to)
    return;
  const Vector6d apart = minus(ahead.link->T_from_to.pose, back.link->T_from_to.pose);
  if (apart.tail<3>().norm() < kSameVoxels * voxel_size_m) return;
  const bool ahead_stands = ahead.lead_sigmas >= back.lead_sigmas;
  Retracked& standing = ahead_stands ? ahead : back;
  Retracked& yielding = ahead_stands ? back : ahead;
  if (yielding.verdict == Verdict::kClear) {
    standing.verdict = Verdict::kAmbiguous;
    standing.link->T_from_to = widened(standing.link->T_from_to, apart);
  }
  yielding = {Verdict::kUndecided};
}

}  // namespace rvoxel::refine
