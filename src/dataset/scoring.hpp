#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/eval/evaluation.hpp>
#include <string>
#include <vector>

#include "config/load_config.hpp"

namespace rvoxel::dataset {

/// A file, or poses that are already in memory. `path` then only names them in messages.
struct TrajectorySource {
  std::filesystem::path path;
  std::optional<Trajectory> poses = {};
};

/// A trajectory to score, outside any run. Empty members were not given.
struct ScoreRequest {
  TrajectorySource estimate;
  TrajectorySource ground_truth;
  std::filesystem::path calibration;  ///< KITTI's calib.txt
  std::string frame;                  ///< "lidar", "imu" or "camera"
  std::string lever_arm;              ///< "X,Y,Z", in the estimate's own frame.
  std::size_t first_row = 0;
  ConfigRequest config;
};

struct Score {
  eval::Evaluation evaluation;
  std::vector<std::string> notes;  ///< What was assumed.
};

/// Scores anyone's trajectory. Throws InputError, also if no pose can be paired.
Score score(const ScoreRequest& request);

}  // namespace rvoxel::dataset
