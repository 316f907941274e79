#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <rvoxel/eval/evaluation.hpp>
#include <string>

#include "dataset/locate.hpp"

namespace rvoxel::dataset {

/// What a recording itself holds for scoring, which only reading it shows.
struct RecordedTruth {
  std::optional<Trajectory> trajectory;
  std::optional<Pose> T_camera_lidar;  ///< KITTI odometry's `Tr`.
};

/// What `eval::evaluate` needs beside the estimate.
struct Reference {
  std::optional<eval::GroundTruth> truth;
  eval::EvalOptions protocol;
  std::string origin;  ///< Of the ground truth; empty without any.
  std::string note;    ///< What was assumed about it, if anything.
};

/// Chooses a trajectory's ground truth, from a file or else from the recording, and its protocol.
class ReferenceChooser {
 public:
  /// Reads the file now, so that a bad one stops the run before it starts.
  ReferenceChooser(const RecordingFiles& recording, Config config);

  /// `reaches_end` is false for a trajectory that stops before the recording does.
  Reference choose(const RecordedTruth& recorded, bool reaches_end) const;

 private:
  void choose_ground_truth(const RecordedTruth& recorded, Reference& reference) const;

  Config config_;
  std::filesystem::path file_;
  std::optional<Trajectory> from_file_;
};

}  // namespace rvoxel::dataset
