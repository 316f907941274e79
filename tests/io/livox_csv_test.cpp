#include "io/inspect.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

constexpr TimeNs kCsvStartNs = 260'458'630'000;
constexpr TimeNs kPacketNs = 4'000'000;
constexpr const char* kViewer1Header =
    "Version,Slot ID,LiDAR Index,Rsvd,Error Code,Timestamp Type,Data Type,Timestamp,X,Y,Z,"
    "Reflectivity,Tag,Ori_x,Ori_y,Ori_z,Ori_radius,Ori_theta,Ori_phi\n";

std::string viewer1_row(TimeNs packet, const std::string& values, int data_type = 2) {
  return "5,1,1,0,0x00000040,0," + std::to_string(data_type) + "," +
         std::to_string(kCsvStartNs + packet * kPacketNs) + "," + values + ",0,0,0\n";
}

/// Packets of four rows, of which the second has no return; 25 of them to a frame.
std::string viewer1_rows(TimeNs first, TimeNs end, int data_type = 2) {
  std::string rows;
  for (TimeNs packet = first; packet < end; ++packet) {
    for (const std::string xyz : {"1.5,-2.25,3", "0,0,0", "4.5,5,6", "7,8,9.125"}) {
      rows += viewer1_row(packet, xyz + ",113,16,1,2,3", data_type);
    }
  }
  return rows;
}

class LivoxCsv : public testing::Test {
 protected:
  Reading read(const std::string& text) const {
    return read_all(folder_.write("a.Csv", text), options_);
  }
  std::string refusal(const std::string& text) const {
    return refusal_of([&] { read(text); });
  }

  std::vector<ImuSample> imu_from(const std::string& text) {
    options_.imu_file = folder_.write("imu.csv", text);
    return read(clean_).imu;
  }

  const TempDir folder_;
  const std::string clean_ = kViewer1Header + viewer1_rows(0, 50);
  io::InputOptions options_;
};

TEST_F(LivoxCsv, IsCutIntoFramesWithTimesSpreadOverEachPacket) {
  const Reading reading = read(clean_);
  ASSERT_EQ(reading.frames.size(), 2);
  const Scan& scan = reading.frames[1].scan;
  ASSERT_EQ(scan.points.size(), 75);
  EXPECT_EQ(bytes_of(std::vector{scan.points[0]}),
            bytes_of(std::vector<Point>{{1.5F, -2.25F, 3, 113}}));
  EXPECT_EQ(scan.time_ns, kCsvStartNs + 199'000'000);
  EXPECT_FLOAT_EQ(scan.point_times_s.at(0), -0.099F);
  EXPECT_FLOAT_EQ(scan.point_times_s.at(1), -0.097F);
  EXPECT_EQ(joined(reading.info.warnings), "");
  options_.rate_hz = 50;
  EXPECT_EQ(read(clean_).frames.size(), 10);
}

TEST_F(LivoxCsv, ReturnsOfOneShotShareItsTime) {
  const Scan scan = read(kViewer1Header + viewer1_rows(0, 25, 4)).frames.at(0).scan;
  EXPECT_FLOAT_EQ(scan.point_times_s.at(0), -0.098F);
  EXPECT_FLOAT_EQ(scan.point_times_s.at(1), -0.096F);
  EXPECT_FLOAT_EQ(scan.point_times_s.at(2), -0.096F);
}

TEST_F(LivoxCsv, LaterReturnsAreLeftOutButKeepTheirPlaceInTime) {
  const std::string tagged = replaced(clean_, "4.5,5,6,113,16", "4.5,5,6,113,32");
  EXPECT_TRUE(same_scans(read(tagged), read(replaced(clean_, "4.5,5,6", "0,0,0"))));
  options_.keep_later_returns = true;
  EXPECT_TRUE(same_scans(read(tagged), read(clean_)));
}

TEST_F(LivoxCsv, PpsStampsAreCountedOnOverEveryPulse) {
  const auto text_with = [](const char* time_type, TimeNs wrap_ns) {
    std::string text = kViewer1Header;
    const auto add = [&](int data_type, TimeNs time_ns, const char* values) {
      text += "5,1,1,0,0x00000040," + std::string(time_type) + "," + std::to_string(data_type) +
              "," + std::to_string(time_ns % wrap_ns) + "," + values + ",0,0,0\n";
    };
    for (TimeNs i = 0; i < 800; ++i) {
      const TimeNs time_ns = 993'000'000 + i * kPacketNs;
      for (int row = 0; row < 2; ++row) add(2, time_ns, "1,2,3,113,16,1,2,3");
      // The IMU starts after the first pulse, lags behind the points, and pauses over a pulse.
      if (i > 4 && (i < 200 || i > 480)) add(6, time_ns - 6'000'000, "0.1,0.2,0.3,0,0,0,0,1");
    }
    return text;
  };
  const Reading counted = read(text_with("0", 100'000'000'000));
  const Reading pps = read(text_with("4", 1'000'000'000));
  EXPECT_EQ(pps.frames.size(), 32);
  EXPECT_TRUE(same_scans(pps, counted));
  ASSERT_EQ(pps.imu.size(), counted.imu.size());
  EXPECT_EQ(pps.imu.back().time_ns, counted.imu.back().time_ns);
  EXPECT_EQ(pps.info.warnings, counted.info.warnings);
}

TEST_F(LivoxCsv, ALastSliverJoinsTheFrameBeforeIt) {
  EXPECT_EQ(read(clean_ + viewer1_rows(50, 51)).frames.back().scan.points.size(), 78);
  EXPECT_EQ(read(clean_ + viewer1_rows(50, 60)).frames.size(), 3);
}

TEST_F(LivoxCsv, AHoleDoesNotStretchThePacketBeforeIt) {
  const Reading reading = read(clean_ + viewer1_rows(125, 150));
  ASSERT_EQ(reading.frames.size(), 3);
  EXPECT_EQ(reading.frames[1].scan.time_ns, kCsvStartNs + 199'000'000);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"gaps between packets: 1"}));
}

TEST_F(LivoxCsv, GivesTheSameScansHoweverItWasSaved) {
  const Reading clean = read(clean_);
  for (const std::string& text : respellings(clean_, ",")) {
    EXPECT_TRUE(same_scans(read(text), clean)) << text.substr(0, 300);
  }
}

TEST_F(LivoxCsv, StampsMayBeSecondsOrHaveDecimals) {
  const auto last_stamp_ns = [&](const std::string& first, const std::string& second) {
    const std::string text = "Timestamp,X,Y,Z\n" + first + ",1,2,3\n" + second + ",1,2,3\n";
    return read(text).frames.back().scan.time_ns;
  };
  EXPECT_EQ(last_stamp_ns("0.000", "0.004"), 4'000'000);
  EXPECT_EQ(last_stamp_ns("0", "0.004"), 4'000'000);
  EXPECT_EQ(last_stamp_ns("1700000000.0", "1700000000.004"), 1'700'000'000'004'000'000);
  EXPECT_EQ(last_stamp_ns("1000000000.0", "1004000000.0"), 1'004'000'000);
  EXPECT_EQ(last_stamp_ns("260458630000.25", "260462630000.25"), 260'462'630'000);
}

TEST_F(LivoxCsv, MicrosecondsDoNotPassForNanoseconds) {
  std::string rows;
  for (int i = 0; i < 12'000; ++i) rows += std::to_string(400 * (i / 100)) + ",1,2,3\n";
  EXPECT_TRUE(mentions(refusal("Timestamp,X,Y,Z\n" + rows), {"a.Csv, line", "Timestamp [us]"}));
  EXPECT_EQ(read("Timestamp [us],X,Y,Z\n" + rows).frames.at(0).scan.time_ns, 47'996'000);
}

TEST_F(LivoxCsv, Viewer2sDeviceRecordIsNoPoint) {
  const std::string viewer2 =
      "Version,LiDAR Index,Rsvd,Error Code,Timestamp Type,Data Type,Timestamp,X,Y,Z,Reflectivity,"
      "Tag,Ori_x,Ori_y,Ori_z,Ori_radius,Ori_theta,Ori_phi,FrameCounter,UdpCounter,v1.1\n"
      "47MDN000000000,0.0,0.0,0.0,0.0,0.0,0.0,2,9,12975552\n"
      "0,0,0,0,0,2,1000000000,1.000000,2.000000,3.000000,9,0,1.0,2.0,3.0,0,0,0,0,7\n";
  const Scan scan = read(viewer2).frames.at(0).scan;
  EXPECT_EQ(bytes_of(scan.points), bytes_of(std::vector<Point>{{1, 2, 3, 9}}));
  EXPECT_EQ(scan.time_ns, 1'000'000'000);
  EXPECT_TRUE(same_scans(read(replaced(viewer2, "47MDN000000000", "")), read(viewer2)));
  EXPECT_TRUE(same_scans(read(replaced(viewer2, "0.0,2,9", "0.5,2,9")), read(viewer2)));
  EXPECT_TRUE(same_scans(read("Note," + replaced(viewer2, "\n", "\n,")), read(viewer2)));
}

TEST_F(LivoxCsv, CutInItsLastRowItRunsUpToThatRow) {
  const std::string next_row = viewer1_row(50, "1.5,2.5,3.125,1,1,1,1,1");
  for (std::size_t size = 1; size < next_row.size() - 2; ++size) {
    const Reading cut = read(clean_ + next_row.substr(0, size));
    EXPECT_TRUE(same_scans(cut, read(clean_))) << size;
    EXPECT_TRUE(mentions(joined(cut.info.warnings), {"a.Csv", "cut short", "line 202"})) << size;
  }
}

TEST_F(LivoxCsv, DamageIsNamedWithItsLine) {
  EXPECT_TRUE(mentions(refusal(replaced(clean_, "260458630000", "2.60459E+11")),
                       {"a.Csv, line 2", "2.60459E+11", "spreadsheet"}));
  EXPECT_TRUE(mentions(refusal(replaced(clean_, "4.5", "#VALUE!")), {"line 4", "(X)"}));
  EXPECT_TRUE(mentions(refusal(replaced(clean_, "9.125", "9,125")), {"line 5", "20 cells"}));
  EXPECT_TRUE(mentions(refusal(replaced(clean_, ",Z,", ",W,")), {"column 'Z'"}));
  EXPECT_TRUE(mentions(refusal(kViewer1Header), {"a.Csv", "no readable scan"}));
}

TEST_F(LivoxCsv, RefusesWhatWouldBeMisread) {
  EXPECT_TRUE(mentions(refusal(replaced(clean_, "4.5,", "")), {"line 4", "18 cells"}));
  EXPECT_TRUE(mentions(refusal(replaced(clean_, ",X,", ",X [mm],")), {"X [mm]", "metres"}));
  EXPECT_TRUE(mentions(refusal(kViewer1Header + ("5,1,1,0,lost\n" + viewer1_rows(0, 50))),
                       {"line 2", "Timestamp"}));
}

TEST_F(LivoxCsv, LidarsOfAHubAreToldApartThoughTheyShareTheirStamps) {
  std::string text = kViewer1Header;
  for (TimeNs i = 0; i < 50; ++i) {
    text += viewer1_rows(i, i + 1) + replaced(viewer1_rows(i, i + 1), "5,1,1,", "5,1,2,");
  }
  EXPECT_TRUE(same_scans(read(text), read(clean_)));
}

TEST_F(LivoxCsv, ARowOfTotalsIsNoPoint) {
  const std::string totals =
      replaced(viewer1_row(13'000'000, "650,537,906,1,1,1,1,1"), "5,1,1,", "Total,1,1,");
  EXPECT_TRUE(same_scans(read(clean_ + totals), read(clean_)));
}

TEST_F(LivoxCsv, OnlyTheFirstLidarOfAHubIsRead) {
  const Reading reading = read(clean_ + replaced(viewer1_rows(50, 75), "5,1,1,", "5,2,1,"));
  EXPECT_EQ(reading.frames.size(), 2);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"another LiDAR", ": 100;"}));
}

TEST_F(LivoxCsv, ImuRowsAreSamplesAndNotPoints) {
  for (const char* values : {"0.1,0.2,0.3,0,0,0,0,1", "0.1,0.2,0.3,0,0,1,0,0"}) {
    std::string text = kViewer1Header;
    for (TimeNs i = 0; i < 50; ++i) text += viewer1_row(i, values, 6) + viewer1_rows(i, i + 1);
    const Reading reading = read(text);
    EXPECT_TRUE(same_scans(reading, read(clean_)));
    ASSERT_EQ(reading.imu.size(), 50);
    EXPECT_EQ(reading.imu[0].angular_rate_rad_s, Eigen::Vector3d(0.1, 0.2, 0.3));
    EXPECT_EQ(reading.imu[0].acceleration_m_s2, Eigen::Vector3d(0, 0, 9.80665));
  }
}

TEST_F(LivoxCsv, ImuFilesOfOtherToolsGiveTheSameSamples) {
  const std::string plain =
      "timestamp_ns,gx,gy,gz,ax,ay,az\n260460000000,0.1,0.2,0.3,0,0,1\n260465000000,0.1,0.2,0.3,0,"
      "0,1\n";
  const std::string time_last =
      "//gyro_x,gyro_y,gyro_z,acc_x,acc_y,acc_z,time\n"
      "0.1,0.2,0.3,0,0,1,260.46\n0.1,0.2,0.3,0,0,1,260.465\n";
  std::vector<std::string> files = respellings(plain, ",");
  files.insert(
      files.end(),
      {replaced(plain, "timestamp_ns", "timestamp"), time_last,
       "t ax ay az wx wy wz\n260460 0 0 9.80665 0.1 0.2 0.3\n260465 0 0 9.80665 0.1 0.2 0.3\n",
       replaced(plain, "timestamp_ns,gx,gy,gz,ax,ay,az",
                "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
                "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]"),
       plain + "260470000000,0.1,0"});
  for (const std::string& text : files) {
    const std::vector<ImuSample> samples = imu_from(text);
    ASSERT_EQ(samples.size(), 2) << text;
    EXPECT_EQ(samples[1].time_ns, 260'465'000'000) << text;
    EXPECT_EQ(samples[1].angular_rate_rad_s, Eigen::Vector3d(0.1, 0.2, 0.3)) << text;
    EXPECT_EQ(samples[1].acceleration_m_s2, Eigen::Vector3d(0, 0, 9.80665)) << text;
  }
  EXPECT_NEAR(imu_from(replaced(plain, "gx", "gx (deg/s)")).at(0).angular_rate_rad_s.x(), 0.001745,
              1e-6);
  EXPECT_TRUE(mentions(refusal_of([&] { imu_from(replaced(plain, "gx", "gx [mrad/s]")); }),
                       {"imu.csv", "mrad/s", "convert"}));
  EXPECT_TRUE(
      mentions(refusal_of([&] { imu_from("260.46,0,0,0,0,0,1\n"); }), {"imu.csv", "header"}));
  EXPECT_TRUE(
      mentions(refusal_of([&] { imu_from(replaced(plain, "2604", "9604")); }), {"another clock"}));
  EXPECT_TRUE(mentions(refusal(plain), {"IMU samples", "--imu"}));
}

}  // namespace
}  // namespace rvoxel::test
