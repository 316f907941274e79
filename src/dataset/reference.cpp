#include "dataset/reference.hpp"

#include <fmt/format.h>

#include <rvoxel/io/trajectory.hpp>
#include <utility>

#include "dataset/protocol.hpp"

namespace rvoxel::dataset {

ReferenceChooser::ReferenceChooser(const RecordingFiles& recording, Config config)
    : config_(std::move(config)), file_(recording.ground_truth) {
  if (!file_.empty()) from_file_ = io::read_trajectory(file_);
}

void ReferenceChooser::choose_ground_truth(const RecordedTruth& recorded,
                                           Reference& reference) const {
  if (config_.run.ground_truth == kNoGroundTruth) return;
  const std::optional<Pose>& T_camera_lidar = recorded.T_camera_lidar;
  if (!from_file_) {
    if (!recorded.trajectory) return;
    reference.origin = "the recording's own";
    reference.truth = {*recorded.trajectory, T_camera_lidar};
    return;
  }

  reference.origin = absolute(file_).string();
  const std::string& frame = config_.run.ground_truth_frame;
  const bool of_camera = frame == "camera" || (frame == "auto" && !from_file_->has_times);
  if (T_camera_lidar && frame == "auto") {
    reference.note =
        fmt::format("{} is taken as the {}'s poses; run.ground_truth_frame overrides that",
                    file_.string(), of_camera ? "camera" : "LiDAR");
  }
  const auto first_row = static_cast<std::size_t>(config_.input.first_scan);
  reference.truth = {*from_file_, of_camera ? T_camera_lidar : std::nullopt,
                     from_file_->has_times ? 0 : first_row};
}

Reference ReferenceChooser::choose(const RecordedTruth& recorded, bool reaches_end) const {
  Reference reference;
  const Protocol protocol = protocol_for(config_, file_);
  reference.protocol = protocol.options;
  reference.note = protocol.note;
  choose_ground_truth(recorded, reference);
  const bool was_looked_for = !config_.run.dataset.empty() && config_.run.ground_truth.empty();
  if (!reference.truth && was_looked_for && !reference.protocol.closed_loop) {
    reference.note =
        "no ground truth was found, so there is no ATE; give it with --gt, or put it where "
        "docs/datasets.md says";
  }

  const bool is_whole = reaches_end && config_.input.first_scan == 0;
  const bool has_ends_only = reference.truth && reference.truth->trajectory.ends_only;
  if (!is_whole && (reference.protocol.closed_loop || has_ends_only)) {
    reference.note = "no end-to-end error: the run covers only part of the recording";
    reference.protocol.closed_loop = false;
    if (has_ends_only) reference.truth.reset();
  }
  return reference;
}

}  // namespace rvoxel::dataset
