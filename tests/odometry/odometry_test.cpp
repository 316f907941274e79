#include <gmock/gmock.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <limits>

#include "odometry/ride.hpp"

namespace rvoxel {
namespace {

OdometryOptions options_for(Method method = Method::kDefault) {
  OdometryOptions options;
  options.map.voxel_size_m = 3;
  apply_method(method, options);
  return options;
}

Eigen::Matrix4d last_pose(const OdometryOptions& options, const std::vector<Scan>& scans,
                          int threads) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  Odometry odometry(options);
  ScanResult result;
  tbb::task_arena(threads).execute([&] {
    for (const Scan& scan : scans) result = odometry.process(scan);
  });
  return result.T_world_lidar.matrix();
}

TEST(Odometry, AStartAtMotorwaySpeedIsRightFromTheFirstStepInEveryMethod) {
  for (const Method method : {Method::kDefault, Method::kPaper, Method::kPaperNoCheck,
                              Method::kVoxelMap, Method::kPaperStrict, Method::kVoxelMapStrict}) {
    Odometry odometry(options_for(method));
    EXPECT_LT(test::arc(36, 0.1).worst_error_m(odometry, 3), 0.015);
  }
}

TEST(Odometry, ACreepThatPassesForRestLagsLittleAndNoMoreAsItGoesOn) {
  for (const double speed_m_s : {0.02, 0.07, 0.2}) {
    for (const bool inertial : {false, true}) {
      const test::Ride ride = test::arc(speed_m_s, 0);
      Odometry odometry(options_for());
      if (inertial) ride.add_imu(odometry, -0.2, 2.5);
      EXPECT_LT(ride.worst_error_m(odometry, 25), inertial ? 0.025 : 0.008)
          << speed_m_s << " " << inertial;
    }
  }
}

TEST(Odometry, GivesTheSameBitsOnAnyNumberOfThreadsAndOthersForAnotherSeedOrMethod) {
  std::vector<Scan> scans(5);
  for (int k = 0; k < 5; ++k) scans[k] = test::arc(3, 0.3).scan(k);
  OdometryOptions options = options_for();
  const Eigen::Matrix4d pose = last_pose(options, scans, 1);
  EXPECT_EQ(last_pose(options, scans, 2), pose);
  EXPECT_EQ(last_pose(options, scans, 7), pose);
  EXPECT_NE(last_pose(options_for(Method::kPaper), scans, 1), pose);
  options.map.seed = 1;
  EXPECT_NE(last_pose(options, scans, 1), pose);
}

TEST(Odometry, AnotherGridChangesEveryMethodsBitsButNotTheFrame) {
  const test::Ride ride = test::arc(3, 0.3);
  const std::vector<Scan> scans = {ride.scan(0), ride.scan(1), ride.scan(2)};
  for (const Method method : {Method::kDefault, Method::kVoxelMap}) {
    OdometryOptions options = options_for(method);
    const Eigen::Matrix4d usual = last_pose(options, scans, 1);
    options.map.grid_seed = 5;
    const Eigen::Matrix4d other = last_pose(options, scans, 1);
    EXPECT_NE(other, usual);
    EXPECT_LT((other - usual).norm(), 0.02);
  }
}

TEST(Odometry, BadPointsAndEmptyScansDoNotDisturbARun) {
  const test::Ride ride = test::arc(3, 0.3);
  Odometry odometry(options_for());
  EXPECT_EQ(odometry.process(Scan{-kNsPerSecond, {}, {}}).tracking, Tracking::kDegraded);
  for (int k = 0; k < 7; ++k) {
    Scan scan = ride.scan(k);
    scan.points.insert(scan.points.end(), 20, {std::numeric_limits<float>::quiet_NaN(), 0, 1});
    scan.points.insert(scan.points.end(), 20, {4, 2, 0});
    if (k == 3) scan.points.clear();
    const ScanResult result = odometry.process(scan);
    EXPECT_LT(ride.error_m(result), 0.01) << k;
    EXPECT_EQ(result.tracking, k == 3 ? Tracking::kDegraded : Tracking::kGood) << k;
  }
}

TEST(Odometry, DeskewsWithoutAnImuFromTheFirstScan) {
  test::Ride ride = test::arc(10, 0.5);
  ride.point_times = true;
  OdometryOptions options = options_for();
  Odometry deskewing(options);
  EXPECT_LT(ride.worst_error_m(deskewing, 6), 0.01);

  const std::vector<Point> world = deskewing.registered_points(ride.scan(5));
  test::Dice dice(5);
  const test::Points truth = test::sample(test::courtyard(), 400, 0.01, dice);
  ASSERT_EQ(world.size(), truth.size());
  for (const Point& p : world) {
    ASSERT_LT(
        (Eigen::Vector3d(p.x, p.y, p.z) - truth[static_cast<std::size_t>(p.intensity)]).norm(),
        0.03);
  }
}

TEST(Odometry, FollowsAFastSwingByTheImuAndOnlyWithDeskewing) {
  const test::Ride ride = test::swing();
  const auto worst_error_m = [&](bool deskew, int scans) {
    OdometryOptions options = options_for();
    options.imu.T_imu_lidar = ride.T_imu_lidar;
    options.preprocess.deskew = deskew;
    options.tracking.recovery = false;
    Odometry odometry(options);
    ride.add_imu(odometry, -0.2, 1.5);
    return ride.worst_error_m(odometry, scans);
  };
  EXPECT_LT(worst_error_m(true, 14), 0.035);
  EXPECT_GT(worst_error_m(false, 14), 0.1);
}

TEST(Odometry, KeepsTrackWhereTheImuBeginsLateAndEndsEarly) {
  test::Ride ride = test::arc(2, 0.3);
  ride.point_times = true;
  Odometry odometry(options_for());
  ride.add_imu(odometry, 0.3, 0.8);
  EXPECT_LT(ride.worst_error_m(odometry, 13), 0.015);
}

TEST(Odometry, ReportsNoiseAsLostAndGoesOnInTheSameMapAfterwards) {
  const test::Ride ride = test::arc(1, 0);
  Odometry odometry(options_for());
  ASSERT_LT(ride.worst_error_m(odometry, 3), 0.01);
  Scan noise = ride.scan(3);
  noise.points.resize(100);
  test::Dice dice;
  for (Point& point : noise.points) {
    const Eigen::Vector3f p = dice.vector(8).cast<float>();
    point = {p.x(), p.y(), p.z()};
  }
  EXPECT_EQ(odometry.process(noise).tracking, Tracking::kLost);
  const ScanResult after = odometry.process(ride.scan(4));
  EXPECT_EQ(after.tracking, Tracking::kGood);
  EXPECT_LT(ride.error_m(after), 0.01);
}

TEST(Odometry, AStrictMethodNeitherRejectsAScanNorStartsANewMap) {
  test::Ride ride = test::arc(1, 0);
  Odometry odometry(options_for(Method::kPaperStrict));
  ASSERT_LT(ride.worst_error_m(odometry, 3), 0.01);
  const std::size_t planes = odometry.planes().size();
  for (test::Patch& patch : ride.place) patch.corner.z() += 50;
  EXPECT_EQ(odometry.process(ride.scan(3)).tracking, Tracking::kLost);
  EXPECT_GT(odometry.planes().size(), planes);
  for (int k = 4; k < 8; ++k) EXPECT_EQ(odometry.process(ride.scan(k)).map_number, 0);
}

TEST(Odometry, StartsANewMapWithANewNumberInAPlaceThatFitsNowhere) {
  test::Ride ride = test::arc(1, 0);
  Odometry odometry(options_for());
  ASSERT_LT(ride.worst_error_m(odometry, 3), 0.01);
  for (test::Patch& patch : ride.place) patch.corner.z() += 50;
  for (int k = 3; k < 8; ++k) {
    const ScanResult result = odometry.process(ride.scan(k));
    EXPECT_EQ(result.tracking, k <= 5 ? Tracking::kLost : Tracking::kGood) << k;
    EXPECT_EQ(result.map_number, k < 5 ? 0 : 1) << k;
  }
}

TEST(Odometry, WithAnImuKeepsItsMapThroughHalfASecondOfLostScansButNotForEver) {
  test::Ride ride = test::arc(1, 0);
  Odometry odometry(options_for());
  ride.add_imu(odometry, -0.2, 2.5);
  ASSERT_LT(ride.worst_error_m(odometry, 5), 0.01);
  test::Ride elsewhere = ride;
  for (test::Patch& patch : elsewhere.place) patch.corner.z() += 50;
  for (int k = 5; k < 10; ++k)
    EXPECT_EQ(odometry.process(elsewhere.scan(k)).tracking, Tracking::kLost) << k;
  const ScanResult after = odometry.process(ride.scan(10));
  EXPECT_EQ(after.map_number, 0);
  EXPECT_LT(ride.error_m(after), 0.01);
  for (int k = 11; k < 21; ++k)
    EXPECT_EQ(odometry.process(elsewhere.scan(k)).map_number, k < 19 ? 0 : 1) << k;
}

TEST(Odometry, TheCovarianceCoversTheErrorWithoutDwarfingIt) {
  const test::Ride ride = test::arc(3, 0.3);
  Odometry odometry(options_for());
  odometry.process(ride.scan(0));
  for (int k = 1; k < 12; ++k) {
    const ScanResult result = odometry.process(ride.scan(k));
    const Vector6d error = minus(result.T_world_lidar, ride.path(0.1 * k));
    EXPECT_LT(error.dot(inverse_of_covariance(result.covariance) * error), 22.5) << k;  // 99.9 %
    EXPECT_LT(result.covariance.diagonal().tail<3>().sum(), 0.02 * 0.02) << k;
  }
}

TEST(Odometry, SaysSoWhenTheImuFeelsALiftThatTheScansDoNotShow) {
  const test::Ride standing = test::arc(0, 0);
  const auto doubt_at_the_end = [&](double acceleration_m_s2) {
    const test::Ride lift = {[=](double t) {
      return Pose(
          Eigen::Translation3d(0, 0, t < 2.5 ? 0 : acceleration_m_s2 * (t - 2.5) * (t - 2.5) / 2));
    }};
    Odometry odometry(options_for());
    lift.add_imu(odometry, -0.2, 4.2);
    EXPECT_LT(standing.worst_error_m(odometry, 40), 0.05);
    return odometry.process(standing.scan(40)).doubt;
  };
  EXPECT_EQ(doubt_at_the_end(0), Doubt::kNone);
  EXPECT_EQ(doubt_at_the_end(1), Doubt::kImuConflict);
}

TEST(Odometry, InAFeaturelessTunnelTheImuAloneCarriesThePoseAlong) {
  test::Ride ride = {[](double t) {
    const double moving_s = std::max(t - 1.2, 0.0);
    return Pose(Eigen::Translation3d(moving_s - std::sin(moving_s), 0, 0));
  }};
  ride.place.clear();
  const Eigen::Vector3d length(6, 0, 0);
  for (const double x_m : {-9, -3, 3, 9}) {
    for (const double z_m : {-1.1, 1.9}) ride.place.push_back({{x_m, -2, z_m}, length, {0, 4, 0}});
    for (const double y_m : {-2, 2}) ride.place.push_back({{x_m, y_m, -1.1}, length, {0, 0, 3}});
  }
  Odometry odometry(options_for());
  ride.add_imu(odometry, -0.2, 4.2);
  EXPECT_LT(ride.worst_error_m(odometry, 40), 0.2);  // Of 2.3 m.
  EXPECT_EQ(odometry.process(ride.scan(40)).doubt, Doubt::kOpenDirection);
}

TEST(Odometry, GivesThePredictionAsTheRivalOfALeap) {
  const Pose turned(Eigen::AngleAxisd(0.2, Eigen::Vector3d::UnitZ()));
  const test::Ride ride = {[&](double t) {
    return t < 0.75 ? Pose::Identity() : Eigen::Translation3d(2, 0, 0) * turned;
  }};
  Odometry odometry(options_for());
  for (int k = 0; k < 8; ++k) EXPECT_FALSE(odometry.process(ride.scan(k)).T_lidar_rival);
  const ScanResult leap = odometry.process(ride.scan(8));
  EXPECT_EQ(leap.doubt, Doubt::kLeap);
  EXPECT_LT(ride.error_m(leap), 0.02);
  EXPECT_LT(minus(leap.T_world_lidar * leap.T_lidar_rival.value(), Pose::Identity()).norm(), 0.02);
}

TEST(Odometry, GivesACorridorsAxisAsTheWeakestDirectionHoweverTheSensorAndTheGridsAreTurned) {
  test::Ride ride = test::arc(0, 1);
  ride.place = {{{-9, -1.2, -1.1}, {18, 0, 0}, {0, 2.5, 0}},
                {{-9, -1.2, -0.9}, {18, 0, 0}, {0, 0, 2.5}},
                {{-9, 1.3, -0.9}, {18, 0, 0}, {0, 0, 2.5}}};
  OdometryOptions options = options_for();
  options.map.grid_seed = 3;
  Odometry odometry(options);
  ScanResult result;
  for (int k = 0; k < 8; ++k) result = odometry.process(ride.scan(k));
  EXPECT_GT(std::abs((ride.path(0.7).linear() * result.weakest_direction_lidar).x()), 0.99);
}

TEST(Odometry, GivesThePlanesWithTheMostPointsIfAskedForFew) {
  Odometry odometry(options_for());
  EXPECT_LT(test::arc(1, 0.2).worst_error_m(odometry, 4), 0.05);
  const auto counts_of = [](const std::vector<MapPlane>& planes) {
    std::vector<std::size_t> counts(planes.size());
    std::ranges::transform(planes, counts.begin(), &MapPlane::points);
    std::ranges::sort(counts, std::greater());
    return counts;
  };
  std::vector<std::size_t> counts = counts_of(odometry.planes());
  for (const std::size_t most :
       {counts.size(), counts.size() / 2, std::size_t{1}, std::size_t{0}}) {
    counts.resize(most);
    EXPECT_EQ(counts_of(odometry.planes(most)), counts);
  }
}

TEST(Odometry, RefusesBadOptionsAndScansByName) {
  const auto refuses = [](const char* words) {
    return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
  };
  OdometryOptions options;
  options.map.inlier_ratio = 1.5;
  EXPECT_THAT([&] { const Odometry refused(options); }, refuses("map.inlier_ratio"));
  options = {};
  options.imu.T_imu_lidar = Pose(Eigen::Matrix3d(2 * Eigen::Matrix3d::Identity()));
  EXPECT_THAT([&] { const Odometry refused(options); }, refuses("not a rigid transform"));

  Odometry odometry;
  Scan scan = test::arc(0, 0).scan(1);
  odometry.process(scan);
  EXPECT_THAT([&] { odometry.process(scan); }, refuses("order of time"));
  scan.time_ns += 1;
  scan.point_times_s = {0};
  EXPECT_THAT([&] { odometry.process(scan); }, refuses("one time for each point"));
}

}  // namespace
}  // namespace rvoxel
