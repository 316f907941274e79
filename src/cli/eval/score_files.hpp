#pragma once

#include <filesystem>
#include <rvoxel/eval/evaluation.hpp>
#include <string>

#include "config/load_config.hpp"

namespace rvoxel::cli {

/// What `rvoxel_eval` is asked. Empty members were not given.
struct ScoreRequest {
  std::filesystem::path estimate;
  std::filesystem::path ground_truth;
  std::filesystem::path calibration;
  std::filesystem::path pairs_folder;
  std::string frame;      ///< "lidar", "imu" or "camera"
  std::string lever_arm;  ///< "X,Y,Z", in the estimate's own frame.
  std::size_t first_row = 0;
  ConfigRequest config;
};

/// Scores anyone's trajectory file. Throws InputError, also if no pose can be paired.
eval::Evaluation score_files(const ScoreRequest& request);

}  // namespace rvoxel::cli
