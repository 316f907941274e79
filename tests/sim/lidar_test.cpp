#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <cstring>
#include <set>

#include "core/so3.hpp"
#include "sim/simulator.hpp"

namespace rvoxel::sim {
namespace {

Eigen::Vector3d position_of(const Point& p) {
  return {p.x, p.y, p.z};
}

Mesh wall_at(double x_m) {
  Mesh mesh;
  mesh.add_quad({{{x_m, -9, -4}, {x_m, 9, -4}, {x_m, 9, 4}, {x_m, -9, 4}}}, 0.5);
  return mesh;
}

Scan measure_wall(const std::string& sensor, double speed_m_s, const RayCaster& fixed,
                  const RayCaster& moving, bool deskew) {
  Scan scan;
  Lidar(find_sensor(sensor), 1)
      .measure({.T_scene_lidar =
                    [&](double t) {
                      return make_pose({speed_m_s * t, 0, 0}, 0);
                    },
                .fixed = fixed,
                .moving = moving,
                .deskew = deskew},
               scan);
  return scan;
}

/// Of the returns from a wall that is at x = 10 + speed × time.
double wall_rms_m(const Scan& scan, double speed_m_s) {
  double sum = 0;
  int count = 0;
  for (std::size_t i = 0; i < scan.points.size(); ++i) {
    if (scan.points[i].x == 0) continue;
    const double time_s = scan.point_times_s.empty() ? 0 : scan.point_times_s[i];
    sum += std::pow(scan.points[i].x - (10 + speed_m_s * time_s), 2);
    ++count;
  }
  EXPECT_GT(count, 1000);
  return std::sqrt(sum / count);
}

Scan scan_of(const SimulationOptions& options, int scan) {
  io::Frame frame;
  Simulator(options).render(scan, frame);
  return frame.scan;
}

bool same_bytes(const Scan& a, const Scan& b) {
  return a.points.size() == b.points.size() &&
         std::memcmp(a.points.data(), b.points.data(), a.points.size() * sizeof(Point)) == 0;
}

TEST(SimulatedLidar, EverySensorMeasuresAWallWithItsNoise) {
  for (const char* sensor : {"hdl64", "vlp32", "os16", "avia"}) {
    const Scan scan = measure_wall(sensor, 0, RayCaster(wall_at(10)), RayCaster(Mesh()), false);
    EXPECT_NEAR(wall_rms_m(scan, 0) / find_sensor(sensor).range_noise_m, 1, 0.2) << sensor;
  }
}

TEST(SimulatedLidar, MotionDistortsAScanUnlessItIsDeskewed) {
  const RayCaster wall(wall_at(10));
  const Scan raw = measure_wall("avia", 20, wall, RayCaster(Mesh()), false);
  EXPECT_GT(wall_rms_m(raw, 0), 1);
  EXPECT_LT(wall_rms_m(raw, -20), 0.025);
  const Scan deskewed = measure_wall("avia", 20, wall, RayCaster(Mesh()), true);
  EXPECT_TRUE(deskewed.point_times_s.empty());
  EXPECT_LT(wall_rms_m(deskewed, 0), 0.025);
}

TEST(SimulatedLidar, AMovingSurfaceIsHitWhereItIsAtEachShot) {
  const Mesh after = wall_at(10);
  const Scan scan =
      measure_wall("avia", 0, RayCaster(Mesh()), RayCaster(wall_at(9), &after), false);
  EXPECT_LT(wall_rms_m(scan, 10), 0.025);
}

TEST(SimulatedLidar, PointTimesAreWholeMicrosecondsUpToTheStamp) {
  const Scan scan = scan_of({.scene = "corridor", .sensor = "avia"}, 3);
  ASSERT_EQ(scan.point_times_s.size(), 24000U);
  EXPECT_TRUE(std::is_sorted(scan.point_times_s.begin(), scan.point_times_s.end()));
  EXPECT_FLOAT_EQ(scan.point_times_s.front(), -0.099996F);
  EXPECT_EQ(scan.point_times_s.back(), 0);
  for (const float time_s : scan.point_times_s) {
    ASSERT_NEAR(1e6 * time_s, std::round(1e6 * time_s), 0.01);
  }
}

TEST(SimulatedLidar, TheRosetteFillsItsFieldOfViewOverTime) {
  std::set<std::pair<long, long>> cells;
  std::vector<std::size_t> covered;
  for (int period = 0; period < 5; ++period) {
    for (const Shot& shot : shots_of(find_sensor("avia"), period)) {
      const double azimuth_deg = std::atan2(shot.direction.y(), shot.direction.x()) / kRadPerDeg;
      const double elevation_deg = std::asin(shot.direction.z()) / kRadPerDeg;
      ASSERT_LT(std::max(std::abs(azimuth_deg) - 35.2, std::abs(elevation_deg) - 38.6), 0.1);
      cells.emplace(std::lround(4 * azimuth_deg), std::lround(4 * elevation_deg));
    }
    covered.push_back(cells.size());
  }
  EXPECT_GT(covered.back(), 2 * covered.front());
}

TEST(SimulatedLidar, KittiScansAreTooLowByTheElevationError) {
  const Scan plain = scan_of({.scene = "corridor", .sensor = "os16"}, 0);
  const Scan kitti = scan_of({.scene = "corridor", .sensor = "os16", .like_kitti = true}, 0);
  const auto elevation_deg = [](const Point& p) {
    return std::asin(position_of(p).normalized().z()) / kRadPerDeg;
  };
  for (std::size_t i = 0; i < plain.points.size(); i += 97) {
    if (position_of(plain.points[i]).isZero()) continue;
    ASSERT_NEAR(elevation_deg(plain.points[i]) - elevation_deg(kitti.points[i]), 0.15, 1e-3);
    ASSERT_NEAR(position_of(plain.points[i]).norm(), position_of(kitti.points[i]).norm(), 1e-4);
  }
}

TEST(SimulatedLidar, AScanDependsOnTheSeedButNotOnThreadsOrOnEarlierScans) {
  const SimulationOptions options{.sensor = "os16", .scans = 300};
  Simulator simulator(options);
  io::Frame frame;
  tbb::task_arena(1).execute([&] {
    simulator.render(0, frame);
    simulator.render(250, frame);
  });
  EXPECT_TRUE(
      same_bytes(frame.scan, tbb::task_arena(4).execute([&] { return scan_of(options, 250); })));
  EXPECT_FALSE(same_bytes(frame.scan, scan_of({.sensor = "os16", .scans = 300, .seed = 2}, 250)));
}

TEST(SimulatedLidar, TheWayIsFreeAndTheSceneInSightAllAlong) {
  for (const char* scene : {"town", "campus", "corridor"}) {
    Simulator simulator({.scene = scene, .sensor = "os16", .scans = 1100});
    io::Frame frame;
    for (int scan = 0; scan < 1100; scan += 90) {
      simulator.render(scan, frame);
      const auto returns = std::count_if(frame.scan.points.begin(), frame.scan.points.end(),
                                         [](const Point& p) { return p.intensity > 0; });
      EXPECT_GT(returns, 6000) << scene << " at scan " << scan;
    }
  }
}

TEST(SimulatedLidar, AnAzimuthErrorTurnsEachRayByItsCosine) {
  io::Frame right;
  io::Frame wrong;
  Simulator({.scene = "corridor", .sensor = "os16"}).render(0, right);
  Simulator({.scene = "corridor", .sensor = "os16", .azimuth_error_deg = 2}).render(0, wrong);
  for (std::size_t i = 0; i < right.scan.points.size(); i += 97) {
    const Point& a = right.scan.points[i];
    const Point& b = wrong.scan.points.at(i);
    if (a.x == 0) continue;
    const double turn_rad = std::atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
    EXPECT_NEAR(turn_rad / kRadPerDeg, 2 * std::cos(std::atan2(a.y, a.x)), 1e-3);
    EXPECT_EQ(a.z, b.z);
  }
}

}  // namespace
}  // namespace rvoxel::sim
