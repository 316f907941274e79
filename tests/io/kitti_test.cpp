#include <numbers>

#include "io/kitti/calibration.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

class KittiSequence : public testing::Test {
 protected:
  KittiSequence() {
    for (int i = 0; i < 3; ++i) {
      const std::vector<Point> points = {{static_cast<float>(i), 2, 3, 0.5F}, {4, 5, 0, 0}};
      root_.write("sequences/04/velodyne/00000" + std::to_string(i) + ".bin", bytes_of(points));
    }
    root_.write("sequences/04/calib.txt", calibration_);
    root_.write("sequences/04/times.txt", times_);
    std::string poses;
    for (int i = 0; i < 5; ++i) poses += "1 0 0 0 0 1 0 0 0 0 1 " + std::to_string(i) + "\n";
    root_.write("poses/04.txt", poses);
  }

  const std::string calibration_ =
      "P0: 7 0 6 0 0 7 1 0 0 0 1 0\nTr: 0 -1 0 0.5 0 0 -1 0.25 1 0 0 -1.5\n";
  const std::string times_ = "0.000000e+00\n1.041284e-01\n2.082536e-01\n3.1e-01\n4.2e-01\n";
  const TempDir root_;
  const std::filesystem::path sequence_ = root_ / "sequences/04";
};

TEST_F(KittiSequence, GivesScansTimesCalibrationAndAsManyPosesAsScans) {
  const Reading reading = read_all(sequence_ / "");
  ASSERT_EQ(reading.frames.size(), 3);
  EXPECT_EQ(reading.frames[1].scan.time_ns, 104'128'400);
  EXPECT_EQ(reading.frames[2].scan.points[0].x, 2);
  EXPECT_TRUE((reading.info.T_camera_lidar.value() * Eigen::Vector3d(1, 0, 0))
                  .isApprox(Eigen::Vector3d(0.5, 0.25, -0.5)));
  ASSERT_EQ(reading.ground_truth.value().poses.size(), 3);
  EXPECT_EQ(reading.ground_truth->poses[2].time_ns, 208'253'600);
  EXPECT_EQ(joined(reading.info.warnings), "");
}

TEST_F(KittiSequence, MatchesTimesAndPosesByFileNumberWhenScansAreMissingOrSkipped) {
  std::filesystem::remove(sequence_ / "velodyne/000000.bin");
  io::InputOptions options;
  options.first_scan = 1;
  const Reading reading = read_all(sequence_, options);
  ASSERT_EQ(reading.frames.size(), 1);
  EXPECT_EQ(reading.frames[0].scan.time_ns, 208'253'600);
  EXPECT_EQ(reading.ground_truth.value().poses.at(0).pose.translation().z(), 2);
  options.first_scan = 2;
  EXPECT_TRUE(mentions(refusal_to_read(sequence_, options), {"has 2 scans", "--first-scan"}));
}

TEST_F(KittiSequence, NeverTakesSemanticKittisEstimateForGroundTruth) {
  std::filesystem::rename(root_ / "poses/04.txt", sequence_ / "poses.txt");
  EXPECT_FALSE(read_all(sequence_).ground_truth);
}

TEST_F(KittiSequence, ReadsTimesAndCalibrationHoweverTheyWereSaved) {
  const Reading clean = read_all(sequence_);
  for (const std::string& text : respellings(times_, " ")) {
    root_.write("sequences/04/times.txt", text);
    EXPECT_TRUE(same_scans(read_all(sequence_), clean)) << text;
  }
  for (const std::string& text : respellings(calibration_, " ")) {
    EXPECT_TRUE(io::read_kitti_calibration(root_.write("calib.txt", text))
                    .isApprox(clean.info.T_camera_lidar.value()))
        << text;
  }
}

TEST_F(KittiSequence, PassesOnAnEmptyScanAndRefusesATruncatedOne) {
  root_.write("sequences/04/velodyne/000001.bin", "");
  EXPECT_TRUE(read_all(sequence_).frames.at(1).scan.points.empty());
  root_.write("sequences/04/velodyne/000002.bin", std::string(21, 'a'));
  EXPECT_TRUE(
      mentions(refusal_to_read(sequence_), {"000002.bin", "truncated", "21 bytes", "again"}));
  std::filesystem::resize_file(sequence_ / "velodyne/000002.bin", std::uintmax_t{1} << 30);
  EXPECT_TRUE(mentions(refusal_to_read(sequence_), {"000002.bin", "limit"}));
}

TEST_F(KittiSequence, ExplainsWhatIsMissing) {
  root_.write("sequences/04/times.txt", "0\n0.1\n");
  EXPECT_TRUE(mentions(refusal_to_read(sequence_), {"times.txt", "2 times", "000002.bin"}));
  root_.write("sequences/04/calib.txt", "Tr: 1 0 0 0 0 1 0 0 0 0 2 0\n");
  EXPECT_TRUE(mentions(refusal_to_read(sequence_), {"calib.txt", "rigid"}));
  root_.write("sequences/04/calib.txt", "P0: 7 0 6 0 0 7 1 0 0 0 1 0\n");
  EXPECT_TRUE(mentions(refusal_to_read(sequence_), {"calib.txt", "Tr", "data_odometry_calib"}));
  EXPECT_TRUE(mentions(refusal_to_read(root_.path()), {"such as", "sequences/04"}));
  std::filesystem::remove_all(sequence_ / "velodyne");
  EXPECT_TRUE(mentions(refusal_to_read(sequence_), {"velodyne", "no such folder", "unpack"}));
  EXPECT_TRUE(mentions(refusal_to_read(root_ / "sequences/05"), {"05", "no such file or folder"}));
}

/// Two scans of a ring of points, a ten-thousandth of a degree apart, heading north.
class KittiDrive : public testing::Test {
 protected:
  KittiDrive() {
    for (float angle = -3.14F; angle < 3.14F; angle += 0.01F) {
      ring_.push_back({5 * std::cos(angle), 5 * std::sin(angle), 0, 0});
    }
    for (const std::string i : {"0", "1"}) {
      root_.write("drive/velodyne_points/data/000000000" + i + ".bin", bytes_of(ring_));
      root_.write("drive/oxts/data/000000000" + i + ".txt",
                  "49.000" + i +
                      " 8 100 0 0 1.5707963268 0 0 0 0 0 0.1 0.2 9.8 0 0 0 0.01 0.02 0.03 0 0 0 0 "
                      "0 4 8 4 4 0\n");
    }
    const auto write_times = [&](const std::string& name, const std::string& a,
                                 const std::string& b) {
      root_.write("drive/" + name,
                  "2011-09-26 13:10:51." + a + "\n2011-09-26 13:10:51." + b + "\n");
    };
    write_times("velodyne_points/timestamps_start.txt", "10", "20");
    write_times("velodyne_points/timestamps.txt", "15", "25");
    write_times("velodyne_points/timestamps_end.txt", "20", "30");
    write_times("oxts/timestamps.txt", "16", "26");
    root_.write("calib_imu_to_velo.txt",
                "calib_time: 25-May-2012 16:47:16\nR: 1 0 0 0 1 0 0 0 1\nT: -0.8 0.3 -0.7\n");
  }

  std::vector<Point> ring_;
  const TempDir root_;
};

TEST_F(KittiDrive, TimesEachPointByItsAzimuth) {
  const Scan scan = read_all(root_ / "drive").frames.at(0).scan;
  EXPECT_EQ(scan.time_ns, 1'317'042'651'150'000'000);
  for (std::size_t i = 0; i < ring_.size(); ++i) {
    const double share =
        (std::numbers::pi - std::atan2(ring_[i].y, ring_[i].x)) / (2 * std::numbers::pi);
    EXPECT_NEAR(scan.point_times_s.at(i), -0.05 + 0.1 * share, 3e-7);
  }
}

TEST_F(KittiDrive, GivesTheImuItsExtrinsicAndTheLidarsReference) {
  const Reading reading = read_all(root_ / "drive");
  EXPECT_EQ(reading.info.T_imu_lidar.value().translation(), Eigen::Vector3d(0.8, -0.3, 0.7));
  EXPECT_EQ(reading.imu.at(0).acceleration_m_s2, Eigen::Vector3d(0.1, 0.2, 9.8));
  EXPECT_EQ(reading.imu.at(0).angular_rate_rad_s, Eigen::Vector3d(0.01, 0.02, 0.03));
  const StampedPose second = reading.ground_truth.value().poses.at(1);
  EXPECT_EQ(second.time_ns, reading.frames[1].scan.time_ns);
  EXPECT_LT((second.pose.translation() - Eigen::Vector3d(11.132, 0, 0)).norm(), 1e-3);
}

TEST_F(KittiDrive, ReadsItsStampsHoweverTheyWereSaved) {
  const Reading clean = read_all(root_ / "drive");
  const std::string name = "drive/velodyne_points/timestamps.txt";
  for (const std::string& text : respellings(read_file(root_ / name), "|")) {
    root_.write(name, text);
    EXPECT_TRUE(same_scans(read_all(root_ / "drive"), clean)) << text;
  }
}

TEST_F(KittiDrive, UnsynchronisedItHasTextScansAndAllOfOxts) {
  const std::string record = read_file(root_ / "drive/oxts/data/0000000000.txt");
  std::string stamps;
  for (int i = 0; i < 30; ++i) {
    root_.write("drive/oxts/data/00000000" + std::to_string(100 + i).substr(1) + ".txt", record);
    stamps += "2011-09-26 13:10:51." + std::to_string(101 + 10 * i) + "\n";
  }
  root_.write("drive/oxts/timestamps.txt", stamps);
  std::filesystem::remove_all(root_ / "drive/velodyne_points/data");
  root_.write("drive/velodyne_points/data/0000000000.txt", "5.5 0 -1.25 0.5\n0 4 1 0\n");
  root_.write("drive/velodyne_points/data/0000000001.txt", "1 2 3 0\n");
  const Reading reading = read_all(root_ / "drive");
  const Scan& scan = reading.frames.at(0).scan;
  EXPECT_EQ(bytes_of(scan.points),
            bytes_of(std::vector<Point>{{5.5F, 0, -1.25F, 0.5F}, {0, 4, 1, 0}}));
  EXPECT_NEAR(scan.point_times_s.at(1), -0.025, 1e-6);
  EXPECT_EQ(reading.imu.size(), 15);
  ASSERT_EQ(reading.ground_truth.value().poses.size(), 10);
  EXPECT_EQ(reading.ground_truth->poses[0].time_ns, 1'317'042'651'151'000'000);

  root_.write("drive/velodyne_points/data/0000000001.txt", "1 2 3 0\n1 2 3 1 2 3 0\n");
  EXPECT_TRUE(mentions(refusal_to_read(root_ / "drive"), {"01.txt, line 2", "7 cells"}));
}

TEST_F(KittiDrive, RefusesDamageThatWouldShiftItsValues) {
  const auto refusal_with = [&](const std::string& name, const char* from, const char* to) {
    const std::string intact = read_file(root_ / name);
    root_.write(name, replaced(intact, from, to));
    std::string refusal = refusal_to_read(root_ / "drive");
    root_.write(name, intact);
    return refusal;
  };
  EXPECT_TRUE(mentions(refusal_with("drive/oxts/data/0000000001.txt", " 100 ", " "),
                       {"01.txt, line 1", "29 values"}));
  EXPECT_TRUE(mentions(refusal_with("drive/oxts/timestamps.txt", "51.16", "5l.16"),
                       {"timestamps.txt, line 1", "5l.16"}));
}

TEST_F(KittiDrive, NeedsItsCalibrationOnlyForTheImu) {
  std::filesystem::remove(root_ / "calib_imu_to_velo.txt");
  EXPECT_TRUE(mentions(refusal_to_read(root_ / "drive"), {"calib_imu_to_velo.txt", "--no-imu"}));
  io::InputOptions options;
  options.use_imu = false;
  EXPECT_EQ(read_all(root_ / "drive", options).frames.size(), 2);
}

}  // namespace
}  // namespace rvoxel::test
