#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <rvoxel/odometry/odometry.hpp>
#include <vector>

#include "config/load_config.hpp"
#include "core/so3.hpp"
#include "sim/simulator.hpp"
#include "support/worst.hpp"

namespace rvoxel::test {

/// Errors are against the true poses without any alignment, so a wrong frame cannot hide.
struct TrackedRun {
  std::vector<ScanResult> results;
  double worst_error_m = 0;
  double worst_error_deg = 0;
  sim::ImuBias true_bias;  ///< At the last scan.

  long count(Tracking state) const {
    return std::count_if(results.begin(), results.end(),
                         [&](const ScanResult& result) { return result.tracking == state; });
  }
};

enum class Imu : std::uint8_t { kUnused, kUsed, kLateBy20Ms };

inline OdometryOptions preset(const std::string& dataset) {
  return preset_config(dataset, "default").odometry;
}

/// Feeds a simulation straight to the library.
inline TrackedRun track(const sim::SimulationOptions& simulation, Imu imu,
                        OdometryOptions options = {}) {
  sim::Simulator simulator(simulation);
  options.imu.T_imu_lidar = simulator.sensor().T_imu_lidar;
  Odometry odometry(options);
  TrackedRun run;
  io::Frame frame;
  for (int scan = 0; scan < simulation.scans; ++scan) {
    simulator.render(scan, frame);
    if (imu == Imu::kUnused) frame.imu.clear();
    for (ImuSample sample : frame.imu) {
      if (imu == Imu::kLateBy20Ms) sample.time_ns += 20'000'000;
      odometry.add_imu(sample);
    }
    run.results.push_back(odometry.process(frame.scan));
    const Pose error = simulator.true_pose(scan).pose.inverse() * run.results.back().T_world_lidar;
    run.worst_error_m = worse(error.translation().norm(), run.worst_error_m);
    run.worst_error_deg = worse(so3::log(error.linear()).norm() / kRadPerDeg, run.worst_error_deg);
  }
  run.true_bias = simulator.true_bias(simulation.scans - 1);
  return run;
}

inline void expect_keeps_track(const TrackedRun& run, double bound_m, double bound_deg) {
  EXPECT_EQ(run.count(Tracking::kLost), 0);
  EXPECT_LT(run.worst_error_m, bound_m);
  EXPECT_LT(run.worst_error_deg, bound_deg);
}

}  // namespace rvoxel::test
