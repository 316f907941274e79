#pragma once

#include <limits>

#include "preprocess/downsample.hpp"
#include "refine/scans.hpp"
#include "sim/simulator.hpp"

namespace rvoxel::test {

struct DriftedScans {
  std::vector<Pose> truth;
  std::vector<Pose> odometry;
  std::vector<Keyframe> scans;
};

/// Every fifth scan of a simulation, as an odometry with this error in each metre would place it.
inline DriftedScans with_drift(sim::SimulationOptions options, const Vector6d& error_per_m,
                               int first = 0, int end = std::numeric_limits<int>::max()) {
  options.like_kitti = true;
  sim::Simulator simulator(options);
  DriftedScans run;
  preprocess::Downsampler downsampler;
  io::Frame frame;
  for (int scan = first; scan < std::min(end, options.scans); scan += 5) {
    const StampedPose now = simulator.true_pose(scan);
    ScanResult result;
    result.time_ns = now.time_ns;
    result.voxel_size_m = options.scene == "corridor" ? 1.5 : 3;
    simulator.render(scan, frame);
    std::erase_if(frame.scan.points, [](const Point& point) { return point.x == 0; });
    Cloud cloud;
    for (const Point& point : frame.scan.points) cloud.push_back(point.x, point.y, point.z);
    cloud = downsampler.run(cloud, result.voxel_size_m / 6, 2000).sample(3000);
    Points points(cloud.size());
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = point_at(cloud, i);
    run.scans.push_back({result, {}, packed_from(Pose::Identity(), points)});
    const Pose step = scan == first ? now.pose : run.truth.back().inverse() * now.pose;
    const Pose before = scan == first ? Pose::Identity() : run.odometry.back();
    run.odometry.push_back(before * plus(step, step.translation().norm() * error_per_m));
    run.scans.back().odometry.T_world_lidar = run.odometry.back();
    run.truth.push_back(now.pose);
  }
  return run;
}

}  // namespace rvoxel::test
