#pragma once

#include <cstddef>
#include <optional>
#include <rvoxel/core/trajectory.hpp>
#include <rvoxel/eval/options.hpp>
#include <string>
#include <vector>

namespace rvoxel::eval {

struct GroundTruth {
  Trajectory trajectory;
  /// KITTI's `Tr`: says that the estimate is the LiDAR's pose and the ground truth the camera's.
  std::optional<Pose> T_camera_lidar = std::nullopt;
  /// Where poses pair by their number: the row that belongs to the estimate's first pose.
  std::size_t first_row = 0;
};

/// Two lists of equal length, with equal stamps row by row.
struct Pairs {
  std::vector<StampedPose> estimate;
  std::vector<StampedPose> reference;

  std::size_t size() const { return estimate.size(); }
};

struct Statistics {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double sigma = 0;  ///< Of the population, as evo's.
  double min = 0;
  double max = 0;
};

/// KITTI's drift over the segments of one length, or over all of them.
struct Drift {
  double length_m = 0;  ///< Zero for all lengths together.
  std::size_t segments = 0;
  double translation_percent = 0;
  double rotation_deg_per_100m = 0;
};

/// Every figure of one trajectory. One that cannot be computed is empty.
struct Evaluation {
  /// As scored: the estimate is moved to the ground truth's point, and aligned.
  Pairs pairs;
  std::vector<double> errors_m;     ///< For each pair.
  std::vector<double> distances_m;  ///< For each pair, along the ground truth from the first.
  /// Takes the positions in `pairs` into the world frame of the estimate as it was given.
  Eigen::Affine3d T_world_scored = Eigen::Affine3d::Identity();

  std::size_t estimate_poses = 0;
  std::size_t reference_poses = 0;
  std::string alignment;
  double scale = 1;
  /// Of the paired ground truth; without pairs, of the estimate.
  double path_length_m = 0;

  std::optional<Statistics> ate_m;
  /// As the R-VoxelMap paper scores: nearest stamps, SE(3), no lever arm and no change of frame.
  std::optional<double> paper_ate_rmse_m;
  std::optional<Statistics> rpe_m;
  std::optional<Statistics> rpe_deg;
  std::optional<Drift> drift;
  std::vector<Drift> drift_by_length;
  std::optional<double> end_to_end_m;
  std::optional<double> end_to_end_percent;

  std::vector<std::string> warnings;
};

/// Scores `estimate`. Trajectories that do not pair give no figures and a warning, not an error.
/// Throws InputError for an option that is out of range.
/// Where a simple correction of the ground truth fits far better, a warning names its setting.
Evaluation evaluate(const Trajectory& estimate, const std::optional<GroundTruth>& truth,
                    const EvalOptions& options = {});

}  // namespace rvoxel::eval
