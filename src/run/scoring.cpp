#include "run/scoring.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/trajectory/reader.hpp"
#include "io/trajectory/writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::run {

Scoring::Scoring(const Recording& recording, Config config)
    : config_(std::move(config)), file_(recording.ground_truth) {
  if (!file_.empty()) from_file_ = io::read_trajectory(file_);
}

std::optional<eval::GroundTruth> Scoring::ground_truth(const io::Source& source,
                                                       Score& score) const {
  if (config_.run.ground_truth == kNoGroundTruth) return std::nullopt;
  const std::optional<Pose>& T_camera_lidar = source.info().T_camera_lidar;
  if (!from_file_) {
    std::optional<Trajectory> own = source.ground_truth();
    if (!own) return std::nullopt;
    score.origin = "the recording's own";
    return eval::GroundTruth{std::move(*own), T_camera_lidar};
  }

  score.origin = absolute(file_).string();
  const std::string& frame = config_.run.ground_truth_frame;
  const bool of_camera = frame == "camera" || (frame == "auto" && !from_file_->has_times);
  if (T_camera_lidar && frame == "auto") {
    score.note = fmt::format("{} is taken as the {}'s poses; run.ground_truth_frame overrides that",
                             file_.string(), of_camera ? "camera" : "LiDAR");
  }
  const auto first_row = static_cast<std::size_t>(config_.input.first_scan);
  return eval::GroundTruth{*from_file_, of_camera ? T_camera_lidar : std::nullopt,
                           from_file_->has_times ? 0 : first_row};
}

Score Scoring::score(const std::deque<report::ScanRecord>& scans, const io::Source& source,
                     bool reached_end) const {
  Score score;
  if (scans.empty()) return score;
  std::optional<eval::GroundTruth> truth = ground_truth(source, score);
  eval::EvalOptions options = config_.eval;

  const bool was_limited = std::cmp_equal(scans.size(), config_.run.max_scans) &&
                           source.info().expected_scans != scans.size();
  const bool is_whole = reached_end && !was_limited && config_.input.first_scan == 0;
  const bool has_ends_only = truth && truth->trajectory.ends_only;
  if (!is_whole && (options.closed_loop || has_ends_only)) {
    score.note = "no end-to-end error: the run covers only part of the recording";
    options.closed_loop = false;
    if (has_ends_only) truth.reset();
  }

  Trajectory estimate;
  estimate.poses.reserve(scans.size());
  for (const report::ScanRecord& scan : scans) {
    estimate.poses.push_back({scan.result.time_ns, scan.result.T_world_lidar});
  }
  score.evaluation = eval::evaluate(estimate, truth, options);
  return score;
}

void write_pairs(const std::filesystem::path& folder, const eval::Pairs& pairs) {
  if (pairs.size() == 0) return;
  // Both are written before either takes its name, so that a full disk cannot mix two pairings.
  AtomicFile estimate(folder / kPairFiles[0]);
  AtomicFile reference(folder / kPairFiles[1]);
  estimate.write(io::tum_text(pairs.estimate));
  reference.write(io::tum_text(pairs.reference));
  estimate.commit();
  reference.commit();
}

}  // namespace rvoxel::run
