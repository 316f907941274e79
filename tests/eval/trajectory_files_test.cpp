#include <fmt/format.h>
#include <gmock/gmock.h>

#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "io/trajectory/writer.hpp"
#include "paths.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

Trajectory read_poses(std::string_view text) {
  return io::read_trajectory(TempDir().write("poses.txt", text));
}

void expect_refusal(std::string_view text, const char* message) {
  EXPECT_THAT([&] { read_poses(text); },
              testing::ThrowsMessage<InputError>(
                  testing::AllOf(testing::HasSubstr("poses.txt"), testing::HasSubstr(message))))
      << text;
}

TEST(TrajectoryFiles, ReadBackWhatWasWritten) {
  Trajectory path = winding_path(50, 7);
  for (StampedPose& stamped : path.poses) stamped.time_ns -= 1'234'567'891;
  std::string kitti;
  for (const StampedPose& stamped : path.poses) kitti += io::kitti_row(stamped.pose);
  const Trajectory from_tum = read_poses(io::tum_text(path.poses));
  const Trajectory from_kitti = read_poses(kitti);
  ASSERT_EQ(from_tum.poses.size(), 50);
  ASSERT_EQ(from_kitti.poses.size(), 50);
  EXPECT_FALSE(from_kitti.has_times);
  for (int i = 0; i < 50; ++i) {
    EXPECT_EQ(from_tum.poses[i].time_ns, path.poses[i].time_ns);
    EXPECT_TRUE(from_tum.poses[i].pose.isApprox(path.poses[i].pose, 1e-8));
    EXPECT_TRUE(from_kitti.poses[i].pose.isApprox(path.poses[i].pose, 1e-8));
  }
}

TEST(TrajectoryFiles, GiveTheSamePoseInEveryFormatAndSpelling) {
  const std::string tum = "1624182042.516937017 1.5 2 -3 0 0 0.6 0.8\n";
  const std::vector<std::string> files = {
      tum,
      "\xEF\xBB\xBF" + tum,
      as_utf16(tum),
      "Run of Monday\r\n\r\n# timestamp tx ty tz qx qy qz qw\r\n" + tum,
      "1624182042,516937017;1,5;2;-3;0;0;0,6;0,8\n",
      "1624182042516937017\t1.5\t2\t-3\t0\t0\t0.6\t0.8\n",
      (R"("QW","X","Y","Z","QX","QY","QZ","Time")"
       "\n0.8,\"1.5\",2,-3,0,0,0.6,1624182042.516937017"),
      "time,x_m,y_m,z_m,qw,qx,qy,qz\n1624182042.516937017,1.5,2,-3,0.8,0,0,0.6\n",
      "# time [s] x [m] y [m] z [m] qw qx qy qz\n1624182042.516937017 1.5 2 -3 0.8 0 0 0.6\n",
      "# time [tx ty tz] [qw qx qy qz]\n1624182042.516937017 1.5 2 -3 0.8 0 0 0.6\n",
      "# time east north up qx qy qz qw\n" + tum,
      "sec,nsec,x,y,z,qx,qy,qz,qw\n1624182042,516937017,1.5,2,-3,0,0,0.6,0.8\n",
      "# timestamp_s id x y z\n" + tum,
      "t x y z roll pitch yaw\n1624182042.516937017 1.5 2 -3 0 0 1.2870022175865687\n",
      "t,x,y,z,yaw_deg,pitch_deg,roll_deg\n1624182042.516937017,1.5,2,-3,73.73979529168804,0,0\n",
      "1624182042516937017,0.28,-0.96,0,1.5,0.96,0.28,0,2,0,0,1,-3\n",
      "1624182042516937017,1.5,2,-3,0.8,0,0,0.6,0,0,0,0,0,0,0,0,0\n",
      ("#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], "
       "q_RS_z []\n1624182042516937017,1.5,2,-3,0.8,0,0,0.6\n"),
      ("%time,field.header.stamp,field.header.frame_id,field.pose.position.x,field.pose.position.y,"
       "field.pose.position.z,field.pose.orientation.x,field.pose.orientation.y,"
       "field.pose.orientation.z,field.pose.orientation.w\n"
       "1624182042999999999,1624182042516937017,world,1.5,2,-3,0,0,0.6,0.8\n"),
  };
  const Pose expected = pose_of({0, 0, 2 * std::asin(0.6)}, {1.5, 2, -3});
  for (const std::string& file : files) {
    const Trajectory read = read_poses(file);
    ASSERT_EQ(read.poses.size(), 1) << file;
    EXPECT_EQ(read.poses[0].time_ns, 1624182042516937017) << file;
    EXPECT_TRUE(read.poses[0].pose.isApprox(expected, 1e-12)) << file;
  }
}

TEST(TrajectoryFiles, AreNotReadAgainstTheirHeader) {
  const std::string row = "\n1 1500 2000 -3000 0.8 0 0 0.6\n";
  for (const char* position : {"x_mm y_mm z_mm", "x/cm y/cm z/cm", "x [ft] y [ft] z [ft]"}) {
    expect_refusal(std::string("time ") + position + " qw qx qy qz" + row, "not in metres");
  }
  expect_refusal("time east north up qw qx qy qz" + row, "no position");
}

TEST(TrajectoryFiles, AreNeverPlacedByAHeaderThatDoesNotFitTheRows) {
  EXPECT_THAT(read_poses("# timestamp_s id x y z\n5 1 2 3 0 0 0 1\n").warnings,
              testing::ElementsAre(says("poses.txt", "names 5 columns", "rows have 8")));
  expect_refusal("time id x y z\n5 1 2 3 4 6\n", "names 5 columns, and the rows have 6");
  expect_refusal("id time x y z\n5 1 2 3\n", "names 5 columns, and the rows have 4");
  expect_refusal("time id x y z\n5 7 1 2 3 4 5 6\n", "the quaternion");
  EXPECT_THAT(read_poses("t,x,y,z,note\n5,1,2,3,\n").warnings, testing::IsEmpty());
  EXPECT_THAT(read_poses("t,x,y,z\n5,1,2,3,lost lock\n").warnings, testing::IsEmpty());
}

TEST(TrajectoryFiles, GiveEulerAnglesAsNcltAndBoreasMeanThem) {
  // From SciPy's Rotation.from_euler("xyz", [0.1, 0.2, 0.3]).
  const Eigen::Matrix3d expected =
      Eigen::Quaterniond(0.98334744, 0.0342708, 0.10602051, 0.14357218).toRotationMatrix();
  const Trajectory nclt =
      read_poses("1326030975000000,nan,nan,nan,nan,nan,nan\n1326030975100000,1,2,3,0.1,0.2,0.3\n");
  ASSERT_EQ(nclt.poses.size(), 1);
  EXPECT_EQ(nclt.poses[0].time_ns, 1326030975100000000);
  EXPECT_TRUE(nclt.poses[0].pose.linear().isApprox(expected, 1e-7));
  EXPECT_THAT(nclt.warnings, testing::ElementsAre(says("NaN: 1", "line 1")));

  const Trajectory boreas = read_poses(
      "GPSTime,easting,northing,altitude,vel_east,vel_north,vel_up,roll,pitch,heading,angvel_z,"
      "angvel_y,angvel_x\n1606417097528152,623425.5,4848820.9,153.9,7,8,9,0.1,0.2,0.3,0,0,0\n");
  EXPECT_EQ(boreas.poses.at(0).time_ns, 1606417097528152000);
  EXPECT_EQ(boreas.poses[0].pose.translation(), Eigen::Vector3d(623425.5, 4848820.9, 153.9));
  EXPECT_TRUE(boreas.poses[0].pose.linear().isApprox(expected.transpose(), 1e-7));

  const Trajectory unclear = read_poses("t x y z roll pitch yaw\n1 0 0 0 0 0 1\n2 0 0 0 0 0 90\n");
  EXPECT_FALSE(unclear.has_rotations);
  EXPECT_THAT(unclear.warnings, testing::ElementsAre(says("degrees", "yaw_deg")));
  expect_refusal("1 2 3 0 0 0 1\n", "time x y z roll pitch yaw");
  expect_refusal("1 2 3\nnan nan nan\n", "line 2: 'nan'");
}

TEST(TrajectoryFiles, NamePositionsThatLostTheirDigits) {
  for (const unsigned seed : {1, 2, 3}) {
    std::array<std::string, 4> files = {"", "", "", "t lat lon alt\n"};
    for (int i = 0; const StampedPose& stamped : winding_path(200, seed).poses) {
      const Eigen::Vector3d p = stamped.pose.translation() + Eigen::Vector3d(691e3, 5334e3, 500);
      const Eigen::Vector3d f = p.cast<float>().cast<double>();
      files[0] += fmt::format("{} {:.3f} {:.3f} {:.3f}\n", ++i, p.x(), p.y(), p.z());
      files[1] += fmt::format("{} {:g} {:g} {:g}\n", i, p.x(), p.y(), p.z());
      files[2] += fmt::format("{} {:.6f} {:.6f} {:.6f}\n", i, f.x(), f.y(), f.z());
      files[3] += fmt::format("{} {:.5f} {:.5f} 0\n", i, p.y() / 111e3, p.x() / 74e3);
    }
    EXPECT_THAT(read_poses(files[0]).warnings, testing::IsEmpty());
    EXPECT_THAT(read_poses(files[1]).warnings, testing::ElementsAre(says("rounded to steps of 1")));
    EXPECT_THAT(read_poses(files[2]).warnings, testing::ElementsAre(says("steps of 0.5 m")));
    EXPECT_THAT(read_poses(files[3]).warnings, testing::ElementsAre(says("steps of 1.1 m")));
  }
}

TEST(TrajectoryFiles, LoseTheFixesThatSayThatTheyArePoor) {
  const auto fixes = [](std::initializer_list<std::pair<int, double>> statuses_and_variances) {
    std::string text = "t,status.status,latitude,longitude,altitude,position_covariance0\n";
    for (int i = 0; const auto& [status, variance] : statuses_and_variances) {
      text += fmt::format("{},{},48,11,500,{}\n", ++i, status, variance);
    }
    return read_poses(text);
  };
  for (const Trajectory& mixed :
       {fixes({{2, 1e-4}, {2, 4}, {2, 4e-4}}), fixes({{2, 0}, {0, 0}, {2, 0}})}) {
    EXPECT_EQ(mixed.poses.size(), 2);
    EXPECT_THAT(mixed.warnings, testing::ElementsAre(says("1 of 3 fixes", "at 2.0")));
  }
  EXPECT_THAT(fixes({{0, 4}, {0, 9}}).warnings, testing::ElementsAre(says("only good to 2 m")));
  EXPECT_THAT(fixes({{0, 0}, {1, 0}}).warnings, testing::IsEmpty());
}

TEST(TrajectoryFiles, MayHoldPositionsOnly) {
  for (const char* file : {"5 1 2 3\n", "5 1 2 3 0 0 0 0\n", "z,y,x,t\n3,2,1,5\n", "1 2 3\n"}) {
    const Trajectory read = read_poses(file);
    EXPECT_FALSE(read.has_rotations) << file;
    EXPECT_EQ(read.poses.at(0).pose.translation(), Eigen::Vector3d(1, 2, 3)) << file;
  }
}

TEST(TrajectoryFiles, MayHoldAStartToEndTransform) {
  const Trajectory read =
      read_poses("\n\n0 -1 0\n1  0 0\n0 0 1\n\n0.5\n-0.25\n2\n\nbag_time: 383s");
  ASSERT_TRUE(read.ends_only);
  EXPECT_EQ(read.poses[1].time_ns, 383 * kNsPerSecond);
  EXPECT_TRUE(read.poses[1].pose.isApprox(pose_of({0, 0, 90 * kRadPerDeg}, {0.5, -0.25, 2})));
}

TEST(TrajectoryFiles, MaySwapOrRepeatAMessage) {
  const Trajectory read = read_poses("1.0 0 0 0\n1.2 2 0 0\n1.1 1 0 0\n1.2 9 0 0\n");
  ASSERT_EQ(read.poses.size(), 3);
  for (int i = 0; i < 3; ++i) EXPECT_EQ(read.poses[i].pose.translation().x(), i);
}

TEST(TrajectoryFiles, CountRowsThatAreWhollyEqualOnce) {
  std::string doubled;
  for (const StampedPose& stamped : winding_path(30, 1).poses) {
    doubled += io::tum_row(stamped) + io::tum_row(stamped);
  }
  EXPECT_EQ(read_poses(doubled).poses.size(), 30);
  EXPECT_EQ(read_poses("1 2 3\n1 2 3\n1 2 3\n").poses.size(), 3);
}

TEST(TrajectoryFiles, ConvertNamedLatitudesAndLongitudes) {
  // The worked example of the EPSG's Guidance Note 7-2, for WGS 84.
  const Eigen::Vector3d expected_m(3'771'793.968, 140'253.342, 5'124'304.349);
  for (const char* file :
       {"time,latitude,longitude,altitude\n5,53.809394444,2.12955,73\n",
        "Lon [deg];Lat [deg];Height [m];t\n2,12955;53,809394444;73;5\n",
        "t lat_rad lon_rad alt\n5 0.93915110154 0.03716765909 73\n",
        ("%time,field.header.stamp,field.status.status,field.latitude,field.longitude,"
         "field.altitude\n1,4000000000,-1,50,2,0\n2,5000000000,2,53.809394444,2.12955,73\n"
         "3,6000000000,0,nan,nan,nan\n4,7000000000,0,0,0,0\n")}) {
    const Trajectory read = read_poses(file);
    ASSERT_EQ(read.poses.size(), 1) << file;
    EXPECT_EQ(read.poses[0].time_ns, 5 * kNsPerSecond) << file;
    EXPECT_LT((read.poses[0].pose.translation() - expected_m).norm(), 2e-3) << file;
  }
  const Pose facing_east =
      read_poses("t,lat,lon,alt,qx,qy,qz,qw\n5,0,90,0,0,0,0,1\n").poses[0].pose;
  EXPECT_TRUE(facing_east.linear().col(0).isApprox(-Eigen::Vector3d::UnitX()));
  expect_refusal("time,lat,lon\n5,48,11\n", "no height");
  expect_refusal("time,lat,lon,alt\n5,4807.038,1131.0,500\n", "line 2: the latitude");
  expect_refusal("time,lat,lon,alt\n5,0,0,0\n", "no row holds a fix");
}

TEST(TrajectoryFiles, AreRefusedWithTheLineAndTheCause) {
  expect_refusal("", "no row of numbers");
  expect_refusal("1 0 0\n0 x 0\n", "line 2: 'x'");
  expect_refusal("1 2 3 4 5\n", "line 1: 5 columns");
  expect_refusal("1 0 0 0 0 0 0 1\n2 0 0", "line 2: has 3 columns");
  expect_refusal("1 0 0 0 0 0 0 1\n2 nan 0 0 0 0 0 1\n", "line 2: 'nan'");
  expect_refusal("1 1e300 0 0\n", "line 1: the position");
  expect_refusal("1 0 0 0 5 0 0 1\n", "line 1: the quaternion");
  expect_refusal("1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 0\n", "line 2: only some rows");
  expect_refusal("1 2 3 4 5 6 7 8 9 10 11 12\n", "line 1: the row holds no rotation");
  expect_refusal("9 0 0 0\n1 0 0 0\n", "line 2: the time jumps back by 8.000 s");
  expect_refusal("1 0 0 0\n1 1 0 0\n1 2 0 0\n", "line 2: repeats a time stamp");
  expect_refusal("time,x,y,z\n1.62418E+18,0,0,0\n", "rounded");
  expect_refusal("1624182042516937017,1,2,3,1,0,0,0\n", "EuRoC's order");
  expect_refusal("time,x,y,z,qx,qy,qz\n1,0,0,0,0,0,0\n", "only 3 of the 4");
  expect_refusal("time,x [mm],y [mm],z [mm]\n1,0,0,0\n", "not in metres");
  expect_refusal("1 0 0\n0 1 0\n0 0 1\n0.5\n", "three numbers of translation");
}

}  // namespace
}  // namespace rvoxel::test
