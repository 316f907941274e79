#include "sweep/overlays.hpp"

#include <spdlog/spdlog.h>

#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <set>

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
    overlay.methods.push_back(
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
  overlay.methods.push_back(std::move(track));
}

}  // namespace

std::vector<report::Overlay> read_overlays(const Layout& layout,
                                           const std::vector<report::RunResult>& runs) {
  std::vector<report::Overlay> overlays;
  for (const std::string& sequence : report::distinct(runs, &report::RunResult::sequence)) {
    report::Overlay overlay{sequence, std::nullopt, {}};
    std::optional<Pose> T_view_reference;
    std::set<std::string> shown;
    for (const report::RunResult& run : runs) {
      if (run.sequence != sequence || !run.complete() || !shown.insert(run.method).second) continue;
      try {
        add_run(layout.run(run.id), run.method, T_view_reference, overlay);
      } catch (const InputError& error) {
        spdlog::warn("{} is left out of the plots: {}", run.id, error.what());
      }
    }
    if (!overlay.methods.empty()) overlays.push_back(std::move(overlay));
  }
  return overlays;
}

}  // namespace rvoxel::sweep
