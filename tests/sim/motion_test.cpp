#include <gtest/gtest.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "sim/simulator.hpp"
#include "support/worst.hpp"

namespace rvoxel::sim {
namespace {

struct MotionFigures {
  double path_m = 0;
  double top_speed_m_s = 0;
  double top_acceleration_m_s2 = 0;
  double top_turn_deg_s = 0;
};

double angle_between_deg(const Pose& a, const Pose& b) {
  return so3::log(a.linear().transpose() * b.linear()).norm() / kRadPerDeg;
}

MotionFigures figures_of(const SimulationOptions& options, int poses_per_scan = 1) {
  const Simulator simulator(options);
  const double dt = kScanPeriodS / poses_per_scan;
  std::vector<StampedPose> poses;
  for (int scan = 0; scan < options.scans; ++scan) {
    for (int step = poses_per_scan - 1; step >= 0; --step) {
      poses.push_back(simulator.true_pose(scan, to_nanoseconds(step * dt)));
    }
  }
  MotionFigures figures;
  Eigen::Vector3d last_step = Eigen::Vector3d::Zero();
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Eigen::Vector3d step = poses[i].pose.translation() - poses[i - 1].pose.translation();
    const double acceleration = i > 1 ? (step - last_step).norm() / (dt * dt) : 0;
    figures = {figures.path_m + step.norm(), test::worse(figures.top_speed_m_s, step.norm() / dt),
               test::worse(figures.top_acceleration_m_s2, acceleration),
               test::worse(figures.top_turn_deg_s,
                           angle_between_deg(poses[i - 1].pose, poses[i].pose) / dt)};
    last_step = step;
  }
  return figures;
}

void expect_closed_stroll(const SimulationOptions& options) {
  SCOPED_TRACE(options.scene + " of " + std::to_string(options.scans));
  EXPECT_TRUE(
      Simulator(options).true_pose(options.scans - 1).pose.isApprox(Pose::Identity(), 1e-9));
  const MotionFigures figures = figures_of(options);
  EXPECT_LT(figures.top_speed_m_s, 2.2);
  EXPECT_LT(figures.top_acceleration_m_s2, 5);
  EXPECT_LT(figures.top_turn_deg_s, 90);
}

TEST(SimulatedMotion, WalksOfAnyLengthArePlausibleAndCloseExactly) {
  for (const char* scene : {"campus", "corridor"}) {
    for (const int scans : {1, 2, 6, 9, 20, 60, 300, 305, 400, 1000}) {
      expect_closed_stroll({.scene = scene, .sensor = "os16", .scans = scans});
    }
    expect_closed_stroll({.scene = scene, .sensor = "os16", .scans = 50, .moving_start = true});
    expect_closed_stroll({.scene = scene, .sensor = "os16", .scans = 7000});
  }
}

TEST(SimulatedMotion, TwoThousandScansMakeTheCampusLoopLongerThan300Metres) {
  EXPECT_GT(figures_of({.scene = "campus", .sensor = "avia", .scans = 2000}).path_m, 300);
}

TEST(SimulatedMotion, TheDriveHasAFastStretchAndKeepsToWhatACarCanDo) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    const MotionFigures figures = figures_of({.sensor = "os16", .scans = 1100, .seed = seed});
    EXPECT_GT(figures.top_speed_m_s, 21);
    EXPECT_LT(figures.top_speed_m_s, 26);
    EXPECT_LT(figures.top_acceleration_m_s2, 4);
    EXPECT_LT(figures.top_turn_deg_s, 40);
  }
}

TEST(SimulatedMotion, ALongDriveKeepsReachingNewGround) {
  const Simulator simulator({.sensor = "os16", .scans = 11000});
  for (int scan = 1000; scan < 11000; scan += 1000) {
    EXPECT_GT(simulator.true_pose(scan).pose.translation().x(),
              simulator.true_pose(scan - 1000).pose.translation().x() + 100);
  }
}

TEST(SimulatedMotion, TheDistrictsStreetsAreDrivenAgainInBothDirections) {
  const SimulationOptions options = {.scene = "district", .sensor = "os16", .scans = 4500};
  EXPECT_LT(figures_of(options).top_acceleration_m_s2, 4);
  const Simulator simulator(options);
  std::vector<Pose> poses;
  int same_way = 0;
  int other_way = 0;
  for (int scan = 0; scan < options.scans; scan += 20) {
    const Pose now = simulator.true_pose(scan).pose;
    for (std::size_t i = 0; i + 10 < poses.size(); ++i) {
      if ((poses[i].translation() - now.translation()).norm() > 10) continue;
      same_way += static_cast<int>(angle_between_deg(poses[i], now) < 10);
      other_way += static_cast<int>(angle_between_deg(poses[i], now) > 170);
    }
    poses.push_back(now);
  }
  EXPECT_GT(same_way, 5);
  EXPECT_GT(other_way, 5);
}

TEST(SimulatedMotion, ALongerDriveBeginsLikeAShorterOne) {
  EXPECT_EQ(Simulator({.sensor = "os16", .scans = 500}).true_pose(499).pose.matrix(),
            Simulator({.sensor = "os16", .scans = 5000}).true_pose(499).pose.matrix());
}

TEST(SimulatedMotion, StillScansShareOnePose) {
  for (const char* scene : {"town", "campus"}) {
    const Simulator simulator({.scene = scene, .sensor = "os16", .scans = 200, .still_scans = 100});
    EXPECT_TRUE(simulator.true_pose(99).pose.isApprox(Pose::Identity(), 1e-12));
    EXPECT_GT(simulator.true_pose(120).pose.translation().norm(), 0.1);
  }
}

TEST(SimulatedMotion, AMovingStartIsAtFullSpeedFromTheFirstStep) {
  const Simulator simulator({.sensor = "os16", .moving_start = true});
  EXPECT_NEAR(simulator.true_pose(1).pose.translation().x(), 1.3, 0.01);
  EXPECT_NEAR(simulator.true_pose(0, 100'000'000).pose.translation().x(), -1.3, 0.01);
}

TEST(SimulatedMotion, SwingsReachTheRateAskedFor) {
  const MotionFigures figures =
      figures_of({.scene = "campus", .sensor = "avia", .scans = 100, .swing_deg_s = 200}, 10);
  EXPECT_NEAR(figures.top_turn_deg_s, 205, 15);
}

TEST(SimulatedMotion, AJumpTurnsTheSensorBetweenTwoScansAndLeavesNoImu) {
  const Simulator simulator({.sensor = "os16", .jump_deg = 50, .jump_every = 3});
  EXPECT_NEAR(angle_between_deg(simulator.true_pose(2).pose, simulator.true_pose(3).pose), 50, 0.1);
  EXPECT_FALSE(simulator.has_imu());
}

TEST(SimulatedMotion, OptionsThatMakeNoSenseAreRefused) {
  EXPECT_THROW(Simulator({.scene = "moon"}), InputError);
  EXPECT_THROW(Simulator({.sensor = "radar"}), InputError);
  EXPECT_THROW(Simulator({.scans = 0}), InputError);
  EXPECT_THROW(Simulator({.scene = "town", .swing_deg_s = 200}), InputError);
  EXPECT_THROW(Simulator({.scans = 10, .hole_at = 10}), InputError);
}

}  // namespace
}  // namespace rvoxel::sim
