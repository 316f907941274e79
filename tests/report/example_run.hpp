#pragma once

#include <cmath>

#include "report/run_record.hpp"

namespace rvoxel::test {

/// A drive along x at 1 m a scan, scored against a ground truth that weaves by 0.1 m. Scan i takes
/// i + 1 ms.
inline report::RunRecord example_run(std::size_t scans) {
  report::RunRecord run;
  run.identity.sequence = "example";
  run.identity.method = "default";
  run.identity.ground_truth = "truth.tum";
  Trajectory estimate;
  Trajectory truth;
  for (std::size_t i = 0; i < scans; ++i) {
    report::ScanRecord& scan = run.scans.emplace_back();
    scan.number = i;
    scan.read_ms = 0.5;
    scan.wall_ms = static_cast<double>(i + 1);
    scan.result.time_ns = static_cast<TimeNs>(i) * 100'000'000;
    scan.result.T_world_lidar.translation().x() = static_cast<double>(i);
    scan.result.points = 1000;
    scan.result.matches = i == 0 ? 0 : 800;
    scan.result.residual_rms_m = 0.02;
    scan.result.conditioning = 0.25;
    scan.result.times_ms = {1, 2, 3, 4, 5, 6, 7, 8};
    scan.result.map_bytes = 3 << 20;
    estimate.poses.push_back({scan.result.time_ns, scan.result.T_world_lidar});
    truth.poses.push_back(estimate.poses.back());
    truth.poses.back().pose.translation().y() = 0.1 * std::sin(static_cast<double>(i));
  }
  if (scans > 0) run.evaluation = eval::evaluate(estimate, eval::GroundTruth{truth}, {});
  return run;
}

}  // namespace rvoxel::test
