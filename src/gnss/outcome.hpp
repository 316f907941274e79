#pragma once

#include <optional>
#include <rvoxel/core/types.hpp>
#include <string>
#include <vector>

namespace rvoxel::gnss {

enum class Verdict {
  kUsed,
  kOutlier,  ///< It lies far from where the scans and the other fixes put the antenna.
  kFrozen,   ///< It repeats the position before it while the sensor moves.
  kNoScan,   ///< No scan with a known pose was taken near its time.
};

/// A fix from the time of the recording, in the frame of the results.
struct JudgedFix {
  TimeNs time_ns = 0;    ///< As it was stamped.
  std::size_t scan = 0;  ///< The index of the nearest.
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d residual_m = Eigen::Vector3d::Zero();  ///< The fix minus the antenna's position.
  Verdict verdict = Verdict::kUsed;
};

/// What fusing the fixes came to. Pairs of figures are for one level axis, and for the height.
struct Outcome {
  std::string source;
  std::vector<JudgedFix> fixes;
  std::size_t without_fix = 0;
  std::size_t skipped = 0;  ///< They came while the sensor stood, and are not among `fixes`.
  bool has_heights = true;

  Eigen::Vector2d sigmas_m = Eigen::Vector2d::Zero();  ///< Of the typical fix, as it was taken.
  Eigen::Vector2d residual_rms_m = Eigen::Vector2d::Zero();  ///< Of those that were used.
  /// How many fixes count as one, because their errors are alike.
  Eigen::Vector2d correlated_fixes = Eigen::Vector2d::Ones();

  // A standard deviation is missing where the value was given, or left open.
  std::optional<double> heading_sigma_deg;
  std::optional<double> tilt_sigma_deg;
  Eigen::Vector3d lever_arm_m = Eigen::Vector3d::Zero();  ///< In the LiDAR's frame.
  std::optional<Eigen::Vector3d> lever_arm_sigmas_m;
  std::vector<Eigen::Vector3d> open_lever_arm_directions;
  double time_offset_s = 0;
  std::optional<double> time_offset_sigma_s;
  /// Of "heading", "tilt", "height", "lever_arm" and "time_offset".
  std::vector<std::string> open;

  std::vector<std::string> warnings;
};

}  // namespace rvoxel::gnss
