#include "sweep/overlays.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "eval/alignment.hpp"
#include "eval/metrics.hpp"
#include "eval/pairing.hpp"

namespace rvoxel::sweep {
namespace {

report::Track track_of(const std::string& name, const std::vector<StampedPose>& poses,
                       const Pose& T_view_world) {
  report::Track track;
  track.name = name;
  for (const StampedPose& stamped : poses) {
    const Eigen::Vector3d position = T_view_world * stamped.pose.translation();
    track.x_m.push_back(position.x());
    track.y_m.push_back(position.y());
  }
  return track;
}

/// The ground truth's frame may have any axis pointing up, so look through the LiDAR's world frame.
Pose view_of(const std::filesystem::path& run, const Trajectory& scored) {
  eval::EvalOptions options;
  options.max_diff_s = 0.1;
  const eval::Pairs pairs =
      eval::pair_poses(scored, {io::read_trajectory(run / "trajectory.tum")}, options);
  return pairs.size() > 0 ? eval::fit_positions(pairs, false).rigid : Pose::Identity();
}

void add_run(const std::filesystem::path& run, const std::string& method,
             std::optional<Pose>& T_view_reference, report::Overlay& overlay) {
  if (!exists(run / "eval" / "estimate.tum")) {
    overlay.runs.push_back(
        track_of(method, io::read_trajectory(run / "trajectory.tum").poses, Pose::Identity()));
    return;
  }
  const Trajectory scored = io::read_trajectory(run / "eval" / "estimate.tum");
  const eval::Pairs pairs{scored.poses, io::read_trajectory(run / "eval" / "reference.tum").poses};
  if (pairs.reference.size() != pairs.size()) {
    throw InputError(run.string() + ": the two files in eval/ differ in length");
  }
  if (!T_view_reference) T_view_reference = view_of(run, scored);
  if (!overlay.ground_truth || overlay.ground_truth->x_m.size() < pairs.size()) {
    overlay.ground_truth = track_of("ground truth", pairs.reference, *T_view_reference);
  }
  report::Track track = track_of(method, pairs.estimate, *T_view_reference);
  track.distances_m = eval::distances_along_m(pairs.reference);
  track.errors_m = eval::position_errors_m(pairs);
  overlay.runs.push_back(std::move(track));
}

/// Keeps evenly chosen values, the last among them.
void thin(report::Track& track, std::size_t most) {
  for (std::vector<double>* values :
       {&track.x_m, &track.y_m, &track.distances_m, &track.errors_m}) {
    if (values->size() <= most) continue;
    std::vector<double> kept(most);
    for (std::size_t i = 0; i < most; ++i)
      kept[i] = (*values)[i * (values->size() - 1) / (most - 1)];
    *values = std::move(kept);
  }
}

}  // namespace

std::vector<report::Overlay> read_overlays(const Layout& layout,
                                           const std::vector<report::RunResult>& runs) {
  // These keep the page to some megabytes.
  constexpr std::size_t kPointsOfPage = 200'000;
  constexpr std::size_t kMostPointsOfPath = 2000;
  constexpr std::size_t kFewestPointsOfPath = 50;
  const std::size_t points_of_run =
      std::clamp(kPointsOfPage / (runs.size() + 1), kFewestPointsOfPath, kMostPointsOfPath);
  std::vector<report::Overlay> overlays;
  for (const std::string& sequence : report::distinct(runs, &report::RunResult::sequence)) {
    report::Overlay overlay{sequence, std::nullopt, {}};
    std::optional<Pose> T_view_reference;
    for (const report::RunResult& run : runs) {
      if (run.sequence != sequence || !(run.complete() || run.lost_track)) continue;
      try {
        add_run(layout.run(run.id), run.method, T_view_reference, overlay);
        thin(overlay.runs.back(), points_of_run);
      } catch (const InputError& error) {
        spdlog::warn("{} is left out of the plots: {}", run.id, error.what());
      }
    }
    if (overlay.ground_truth) thin(*overlay.ground_truth, kMostPointsOfPath);
    if (!overlay.runs.empty()) overlays.push_back(std::move(overlay));
  }
  return overlays;
}

}  // namespace rvoxel::sweep
