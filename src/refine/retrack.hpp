#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/keyframe.hpp"
#include "refine/batches.hpp"
#include "refine/path.hpp"

namespace rvoxel::refine {

/// A slip may go on where the scans seemed to agree, so this many steps round it are measured too.
inline constexpr std::size_t kStepsNearSlip = 3;

/// What a second tracking made of one keyframe.
struct Retracked {
  enum class Verdict {
    kUntried,
    kClear,      ///< One pose beats all others.
    kAmbiguous,  ///< The odometry's pose is wrong, and the best one has a rival.
    kUndecided,  ///< Nothing clearly beats the odometry's pose.
    kUnplaced,   ///< The odometry has no pose for it, or a wrong one, and none was found.
  };

  Verdict verdict = Verdict::kUntried;
  std::optional<Link> link = {};  ///< If the verdict is one of the two that have a pose.
  double lead_sigmas = 0;         ///< Of the best pose over the next best.
  bool is_elsewhere = false;      ///< Whether the best pose differs from the odometry's.

  bool moves() const { return link && is_elsewhere; }
};

/// Whether the odometry measured the pose of one of these scans from that of the other.
bool is_tracked_between(std::span<const Keyframe> keyframes, std::size_t a, std::size_t b);

/// Walks along the keyframes, forwards or backwards. After each step that is suspect, it registers
/// the keyframe to those that it has just passed, so the map has no ghosts from the stretch itself.
/// `is_suspect[k]` is for the step between k - 1 and k.
std::vector<Retracked> retrack(std::span<const Keyframe> keyframes,
                               const std::vector<bool>& is_suspect, bool backwards,
                               const Checkpoint& checkpoint);

/// Holds the two passes' results for one step against each other. Where they disagree, the clearer
/// one stands, and it is in doubt unless the other was. One pass alone overturns a step only if the
/// odometry doubted it, and its pose has no rival.
void reconcile(Retracked& ahead, Retracked& back, bool is_doubted, double voxel_size_m);

}  // namespace rvoxel::refine
