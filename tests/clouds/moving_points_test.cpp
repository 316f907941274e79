#include "clouds/moving_points.hpp"

#include <gtest/gtest.h>

#include "sim/simulator.hpp"

namespace rvoxel::clouds {
namespace {

/// Scans at their true poses, in which the intensity is 1 for a point that moves and else 0.
struct LabelledScans {
  std::vector<StampedPose> poses;
  std::vector<std::vector<ScanPoint>> points;
};

/// A point moves if its ray ends elsewhere in the same street without traffic.
LabelledScans drive_in_traffic(const std::string& sensor) {
  constexpr int kScans = 100;
  sim::SimulationOptions options = {.sensor = sensor, .scans = kScans};
  options.like_kitti = options.moving_start = true;
  sim::Simulator busy(options);
  options.has_traffic = false;
  sim::Simulator quiet(options);
  LabelledScans scans;
  io::Frame with;
  io::Frame without;
  for (int scan = 0; scan < kScans; scan += 3) {
    busy.render(scan, with);
    quiet.render(scan, without);
    scans.poses.push_back(busy.true_pose(scan));
    std::vector<ScanPoint>& points = scans.points.emplace_back();
    for (std::size_t i = 0; i < with.scan.points.size(); ++i) {
      const Point& p = with.scan.points[i];
      const Point& still = without.scan.points[i];
      if (p.x == 0 && p.y == 0) continue;
      points.push_back({{p.x, p.y, p.z, p.x == still.x && p.y == still.y ? 0.0F : 1.0F}});
    }
  }
  return scans;
}

/// Of the still points and of the moving ones.
Eigen::Array2d kept_shares(const LabelledScans& scans) {
  const MovingPoints moving(
      scans.poses, [&](std::size_t i) { return scans.points[i]; }, [] {});
  std::array<double, 2> all = {};
  std::array<double, 2> kept = {};
  for (std::size_t i = 0; i < scans.points.size(); ++i) {
    std::vector<ScanPoint> points = scans.points[i];
    for (const ScanPoint& point : points) ++all[point.intensity > 0 ? 1 : 0];
    moving.remove_from(i, points);
    for (const ScanPoint& point : points) ++kept[point.intensity > 0 ? 1 : 0];
  }
  return {kept[0] / all[0], kept[1] / all[1]};
}

TEST(MovingPoints, CarsThatDriveGoAndTheStreetStays) {
  for (const char* sensor : {"vlp32", "os16"}) {
    const Eigen::Array2d kept = kept_shares(drive_in_traffic(sensor));
    EXPECT_GT(kept[0], 0.98) << sensor;
    EXPECT_LT(kept[1], 0.05) << sensor;
  }
}

TEST(MovingPoints, ASingleOrEmptyScanLosesNothing) {
  const std::vector<StampedPose> poses = {{0, Pose::Identity()}, {1'000'000'000, Pose::Identity()}};
  const std::vector<std::vector<ScanPoint>> scans = {{{{5, 0, 0}}}, {}};
  const MovingPoints moving(
      poses, [&](std::size_t i) { return scans[i]; }, [] {});
  std::vector<ScanPoint> points = scans[0];
  moving.remove_from(0, points);
  EXPECT_EQ(points.size(), 1);
}

}  // namespace
}  // namespace rvoxel::clouds
