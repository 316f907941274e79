#include "refine/pose_graph.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "refine/scans.hpp"

namespace rvoxel::refine {
namespace {

using test::never_stop;
using test::worst_error_m;

constexpr std::size_t kLap = 16;

/// A lap and a quarter of a circle.
std::vector<Pose> circle(double radius_m = 40) {
  std::vector<Pose> poses;
  for (std::size_t i = 0; i < kLap * 5 / 4; ++i) {
    const double angle_rad = 2 * std::numbers::pi * static_cast<double>(i) / kLap;
    poses.push_back(test::pose_at(
        radius_m * Eigen::Vector3d(std::sin(angle_rad), 1 - std::cos(angle_rad), 0), angle_rad));
  }
  return poses;
}

/// The path with the same error in each step.
std::vector<Pose> drifted(const std::vector<Pose>& truth, const Vector6d& error) {
  std::vector<Pose> poses = {truth.front()};
  for (std::size_t i = 1; i < truth.size(); ++i) {
    poses.push_back(poses.back() * plus(truth[i - 1].inverse() * truth[i], error));
  }
  return poses;
}

std::vector<Link> true_closures(const std::vector<Pose>& truth) {
  std::vector<Link> links;
  for (std::size_t i = kLap; i < truth.size(); ++i) {
    links.push_back({i - kLap, i, truth[i - kLap].inverse() * truth[i],
                     inverse_of_covariance(isotropic_covariance(0.003, 0.05))});
  }
  return links;
}

TEST(PoseGraph, ALinksJacobiansAgreeWithFiniteDifferences) {
  test::Dice dice;
  for (int trial = 0; trial < 5; ++trial) {
    const Link link = {0, 1, dice.pose(0.5, 5)};
    const Pose from = dice.pose(0.5, 5);
    const Pose to = dice.pose(0.5, 5);
    const LinkError error(link, from, to);
    for (int i = 0; i < 6; ++i) {
      const Vector6d step = 1e-6 * Vector6d::Unit(i);
      const Vector6d by_from = LinkError(link, plus(from, step), to).residual - error.residual;
      const Vector6d by_to = LinkError(link, from, plus(to, step)).residual - error.residual;
      EXPECT_LT((by_from / 1e-6 - error.J_from.col(i)).norm(), 1e-4);
      EXPECT_LT((by_to / 1e-6 - error.J_to.col(i)).norm(), 1e-4);
    }
  }
}

TEST(PoseGraph, SpreadsTheDriftRoundALoopAndDropsAFalseClosure) {
  const std::vector<Pose> truth = circle();
  const std::vector<Pose> odometry = drifted(truth, {0, 0, 0.002, 0, 0, 0.08});
  ASSERT_GT(worst_error_m(odometry, truth), 1.5);
  std::vector<Link> closures = true_closures(truth);
  closures[1].T_from_to.translation().y() += 3;  // The next row of an orchard.

  const std::vector<KeptScan> scans = test::scans_at(odometry);
  PoseGraph graph(Path(scans), scans.size(), {});
  EXPECT_EQ(graph.close(closures, never_stop), (std::vector{true, false, true, true}));
  EXPECT_LT(worst_error_m(graph.poses(), truth), 0.4);
}

TEST(PoseGraph, TurnsARestartedMapAsAWhole) {
  const std::vector<Pose> truth = circle();
  std::vector<KeptScan> scans = test::scans_at(truth);
  const Pose slip = truth[9] * test::pose_at({2, 1, 0}, 2) * truth[9].inverse();
  for (std::size_t i = 9; i < scans.size(); ++i) {
    scans[i].odometry.T_world_lidar = slip * truth[i];
    scans[i].odometry.map_number = 1;
  }
  PoseGraph graph(Path(scans), scans.size(), {});
  EXPECT_EQ(graph.close(true_closures(truth), never_stop), std::vector(4, true));
  EXPECT_LT(worst_error_m(graph.poses(), truth), 0.05);
}

TEST(Path, BreaksAtALeapButNotAtALostScanWithinOneMap) {
  std::vector<KeptScan> scans = test::scans_at(circle());
  scans[4].odometry.tracking = Tracking::kLost;
  scans[12].odometry.tracking = Tracking::kDegraded;
  scans[12].odometry.doubt = Doubt::kLeap;
  const Path path(scans);
  EXPECT_EQ(path.step_start(5), 3);
  EXPECT_FALSE(path.breaks_between(0, 11));
  EXPECT_TRUE(path.breaks_between(11, 12));
  EXPECT_NEAR(path.drift(0, 11).m, 0.5 + 0.015 * path.length_m(0, 11), 1e-9);
  EXPECT_GT(path.drift(11, 12).m, path.drift(10, 11).m + 1);
  const std::vector<Stretch> stretches = path.stretches(1000);
  ASSERT_EQ(stretches.size(), 2);
  EXPECT_EQ(stretches[1].begin, 12);
}

TEST(Path, FindsTheVerticalOfASensorThatLiesOnItsSide) {
  const Pose mount(so3::exp({1.5, 0.2, 0}));
  std::vector<Pose> poses = circle();
  for (Pose& pose : poses) pose = mount.inverse() * pose * mount;
  const std::vector<KeptScan> scans = test::scans_at(poses);
  EXPECT_GT(std::abs((mount.linear() * Path(scans).turning_axis()).z()), 0.999);
}

TEST(PoseGraph, GravityLevelsAPathThatTiltsDespiteABias) {
  const std::vector<Pose> truth = circle(2000);
  // A steady turn about the world's y axis, which no bias of the sensor's can explain.
  std::vector<Pose> odometry = {truth.front()};
  std::vector<GravityReading> readings;
  for (std::size_t i = 1; i < truth.size(); ++i) {
    Vector6d error = Vector6d::Zero();
    error.head<3>() = truth[i - 1].linear().transpose() * Eigen::Vector3d(0, 0.001, 0);
    odometry.push_back(odometry.back() * plus(truth[i - 1].inverse() * truth[i], error));
    readings.push_back({i, {0.1, -0.05, 9.81}, Eigen::Matrix3d::Identity()});
  }
  const std::vector<KeptScan> scans = test::scans_at(odometry);
  PoseGraph graph(Path(scans), scans.size(), readings);
  graph.close({}, never_stop);
  const auto tilt_rad = [&](const std::vector<Pose>& poses) {
    return minus(poses[kLap + 2], poses[2]).head<2>().norm();
  };
  EXPECT_NEAR(tilt_rad(odometry), 0.016, 0.001);
  EXPECT_LT(tilt_rad(graph.poses()), 0.003);
}

}  // namespace
}  // namespace rvoxel::refine
