#include "io/bag_writers.hpp"
#include "io/inspect.hpp"
#include "io/reading.hpp"
#include "io/ros/arrival_watch.hpp"
#include "io/ros/bag_recording.hpp"
#include "io/stream/steady_clock.hpp"

namespace rvoxel::test {
namespace {

class BagTopics : public testing::Test {
 protected:
  std::filesystem::path bag() const { return folder_.write("a.bag", ros1_bag(messages_)); }
  Reading read() const { return read_all(bag(), options_); }
  std::string refusal() const { return refusal_to_read(bag(), options_); }

  void set_imu(double rate_z, double up) {
    for (BagMessage& message : messages_) {
      if (message.topic == "/imu") {
        message.data = imu_message(Wire::kRos1, message.arrival_ns, rate_z, up);
      }
    }
  }

  void restamp_scan(std::size_t scan, TimeNs start_ns) {
    messages_.at(11 * scan + 10).data = ouster_cloud(Wire::kRos1, start_ns);
  }

  const TempDir folder_;
  BagMessages messages_ = short_recording(Wire::kRos1);
  io::InputOptions options_;
};

TEST_F(BagTopics, SeveralChoicesAreListedUntilOneIsNamed) {
  messages_.push_back({"/other", kCloudType, kBagStartNs, ouster_cloud(Wire::kRos1, kBagStartNs)});
  messages_.push_back({"/imu2", kImuType, kBagStartNs, imu_message(Wire::kRos1, kBagStartNs)});
  EXPECT_TRUE(mentions(refusal(), {"several", "--lidar-topic", "/other", "/points"}));
  EXPECT_EQ(io::inspect(bag(), options_).info.topics.size(), 4);
  options_.lidar_topic = "/typo";
  EXPECT_THROW(read(), io::TopicError);
  options_.lidar_topic = "points";
  EXPECT_TRUE(mentions(refusal(), {"several", "--imu-topic", "/imu2"}));
  options_.use_imu = false;
  EXPECT_EQ(read().frames.size(), 6);
  EXPECT_FALSE(read().info.has_imu);
}

TEST_F(BagTopics, AnotherMakersPacketsGetAdviceOnConvertingThem) {
  messages_ = {{"/packets", "pandar_msgs/PandarScan", kBagStartNs, "x"}};
  EXPECT_TRUE(mentions(refusal(), {"no point cloud topic", "/packets", "Hesai", "driver"}));
}

TEST_F(BagTopics, APoseTopicIsGroundTruthOnlyByItsNameOrOnRequest) {
  for (TimeNs i = 0; i < 7; ++i) {
    const TimeNs time_ns = kBagStartNs + i * kScanNs;
    messages_.push_back(
        {"/odom", "nav_msgs/Odometry", time_ns, pose_message(Wire::kRos1, time_ns, 7, true)});
  }
  EXPECT_FALSE(read().ground_truth);
  messages_.push_back({"/ground_truth", "geometry_msgs/PoseStamped", kBagStartNs,
                       pose_message(Wire::kRos1, kBagStartNs, 1, false)});
  EXPECT_EQ(read().ground_truth.value().poses.at(0).pose.translation().x(), 1);
  options_.ground_truth_topic = "/odom";
  const Trajectory truth = read().ground_truth.value();
  EXPECT_EQ(truth.poses.size(), 7);
  EXPECT_EQ(truth.poses.at(0).pose * Eigen::Vector3d(1, 0, 0), Eigen::Vector3d(6, 2, 3));
}

TEST_F(BagTopics, ATrackersTopicIsReadToItsEndAndItsDoubledMessagesCountOnce) {
  for (TimeNs i = 0; i < 20; ++i) {
    const TimeNs time_ns = kBagStartNs + i / 2 * kScanNs;
    messages_.push_back({"/leica/pose/relative", "geometry_msgs/PoseStamped", time_ns,
                         pose_message(Wire::kRos1, time_ns, 7, false)});
  }
  EXPECT_EQ(read().ground_truth.value().poses.size(), 10);
  EXPECT_EQ(joined(read().info.warnings), "");
}

TEST_F(BagTopics, NavSatFixGivesEarthCentredPositionsWhereItHasAFix) {
  options_.ground_truth_topic = "/fix";
  for (const Wire wire : {Wire::kRos1, Wire::kCdr}) {
    messages_ = short_recording(wire);
    const auto add_fix = [&](TimeNs scan, std::int8_t status, const std::vector<double>& place) {
      WireWriter fix(wire);
      fix.header(kBagStartNs + scan * kScanNs).put(status).put(std::uint16_t{1}).doubles(place);
      messages_.push_back({"/fix", "sensor_msgs/NavSatFix", kBagStartNs + scan * kScanNs,
                           fix.doubles(std::vector<double>(9)).put('\0').bytes()});
    };
    add_fix(0, 0, {0, 90, 100});
    add_fix(1, -1, {48, 11, 500});
    add_fix(2, 0, {48, 11, std::nan("")});
    add_fix(3, 0, {90, 0, 0});
    const Reading reading = read_all(folder_.write("a.mcap", mcap_bag(messages_, wire)), options_);
    const Trajectory& truth = reading.ground_truth.value();
    ASSERT_EQ(truth.poses.size(), 2);
    EXPECT_FALSE(truth.has_rotations);
    EXPECT_LT((truth.poses[0].pose.translation() - Eigen::Vector3d(0, 6'378'237, 0)).norm(), 1e-6);
    EXPECT_NEAR(truth.poses[1].pose.translation().z(), 6'356'752.3142, 1e-4);
    EXPECT_TRUE(mentions(joined(reading.info.warnings), {"hold no fix: 1", "altitude is NaN"}));
  }
}

TEST_F(BagTopics, FixesThatSayThatTheyArePoorAreLeftOut) {
  for (TimeNs i = 0; i < 6; ++i) {
    const double variance_m2 = i == 3 ? 2 : 1e-4;
    WireWriter fix;
    fix.header(kBagStartNs + i * kScanNs).put('\2').put(std::uint16_t{1}).doubles({48, 11, 500});
    fix.doubles({variance_m2, 0, 0, 0, variance_m2, 0, 0, 0, variance_m2}).put('\2');
    messages_.push_back({"/fix", "sensor_msgs/NavSatFix", kBagStartNs + i * kScanNs, fix.bytes()});
  }
  options_.ground_truth_topic = "/fix";
  for (const Trajectory& truth : {read().ground_truth.value(), io::read_bag_truth(bag(), "")}) {
    EXPECT_EQ(truth.poses.size(), 5);
    EXPECT_TRUE(mentions(joined(truth.warnings), {"1 of 6 fixes", "1700000000.423456"}));
  }
}

TEST_F(BagTopics, AStepOfTheClockIsNamedAndCanBeTakenOut) {
  const Reading expected = read();
  constexpr TimeNs kStepNs = TimeNs{900} * 864'000 * kScanNs;
  for (std::size_t i = 33; i < messages_.size(); ++i) {
    BagMessage& message = messages_[i];
    message.arrival_ns += kStepNs;
    message.data = message.topic == "/imu"
                       ? imu_message(Wire::kRos1, message.arrival_ns)
                       : ouster_cloud(Wire::kRos1, message.arrival_ns - kScanNs);
  }
  const Reading stepped = read();
  EXPECT_TRUE(mentions(joined(stepped.info.warnings), {"steps of the clock", "21600.0 hours"}));
  io::SteadyClock clock;
  io::SteadyTimes steady;
  std::size_t samples = 0;
  for (std::size_t i = 0; i < 6; ++i) {
    clock.convert(stepped.frames.at(i), steady);
    EXPECT_EQ(steady.scan_ns, expected.frames[i].scan.time_ns);
    for (const ImuSample& sample : steady.imu)
      EXPECT_EQ(sample.time_ns, expected.imu.at(samples++).time_ns);
  }
  EXPECT_EQ(samples, expected.imu.size());
}

TEST(ArrivalWatch, NamesAStepOfTheImusClockButNotABusyRecorderOrAStepOfBoth) {
  const auto warnings_of = [](double lidar_step_s, double imu_step_s) {
    io::Findings findings;
    io::ArrivalWatch watch(findings);
    for (const auto sensor : {io::ArrivalWatch::kImu, io::ArrivalWatch::kLidar}) {
      for (int k = 0; k < 100; ++k) {
        const TimeNs arrival_ns = 100 * kNsPerSecond + k * kScanNs;
        const double step_s = k < 50                             ? 0
                              : sensor == io::ArrivalWatch::kImu ? imu_step_s
                                                                 : lidar_step_s;
        watch.add(sensor, arrival_ns + std::llround(1e9 * (step_s - 0.03 * (k % 4))), arrival_ns);
      }
    }
    return joined(findings.info().warnings);
  };
  EXPECT_TRUE(mentions(warnings_of(0, 1), {"IMU's clock stepped by 1.00 s", "105 s"}));
  EXPECT_TRUE(mentions(warnings_of(0, -0.5), {"stepped by -0.50 s"}));
  EXPECT_EQ(warnings_of(0, 0) + warnings_of(-2, 0) + warnings_of(-2, -2), "");
}

TEST(SteadyClock, LeavesAnHoursPauseOfOneSensorAlone) {
  constexpr TimeNs kMinuteNs = 600 * kScanNs;
  for (const bool scans_pause : {true, false}) {
    io::SteadyClock clock;
    io::SteadyTimes steady;
    io::Frame frame;
    for (TimeNs minute = 0; minute < 70; ++minute) {
      const bool is_pause = minute > 3 && minute < 64;
      if (scans_pause || !is_pause) frame.imu.push_back({minute * kMinuteNs});
      if (scans_pause && is_pause) continue;
      frame.scan.time_ns = minute * kMinuteNs;
      clock.convert(frame, steady);
      EXPECT_EQ(steady.scan_ns, frame.scan.time_ns);
      if (!is_pause) {
        EXPECT_EQ(steady.imu.back().time_ns, frame.scan.time_ns);
      }
      frame.imu.clear();
    }
  }
}

TEST_F(BagTopics, OfLivoxReturnsOnlyTheFirstAreKeptUnlessAllAreWanted) {
  const std::string tags = {'\x0F', '\x1F', '\x20', '\x31', '\xD0'};
  std::vector<CloudColumn> columns = columns_of(points_from(kBagStartNs));
  columns.insert(columns.end(), {{"tag", 2, {}}, {"line", 2, std::vector<long double>(100)}});
  for (int i = 0; i < 100; ++i) columns[4].values.push_back(static_cast<std::uint8_t>(tags[i % 5]));
  for (const BagMessage& cloud :
       {BagMessage{"/livox", "livox_ros_driver/CustomMsg", kBagStartNs,
                   livox_cloud(Wire::kRos1, kBagStartNs, kBagStartNs, tags)},
        {"/livox", kCloudType, kBagStartNs, point_cloud2(Wire::kRos1, kBagStartNs, columns)}}) {
    messages_ = {cloud};
    options_.keep_later_returns = false;
    const std::vector<Point> points = read().frames.at(0).scan.points;
    ASSERT_EQ(points.size(), 60);
    EXPECT_EQ(points[2].x, 5);
    options_.keep_later_returns = true;
    EXPECT_EQ(read().frames.at(0).scan.points.size(), 100);
  }
}

TEST_F(BagTopics, EachFrameHoldsTheImuUpToTheFirstSampleAfterIt) {
  const Reading reading = read();
  for (std::size_t i = 0; i < 5; ++i) {
    const io::Frame& frame = reading.frames.at(i);
    EXPECT_GT(frame.imu.back().time_ns, frame.scan.time_ns);
    EXPECT_LE(frame.imu.at(frame.imu.size() - 2).time_ns, frame.scan.time_ns);
  }
}

TEST_F(BagTopics, ImuUnitsAreDetectedStatedAndOpenToOverride) {
  set_imu(90, 1);
  EXPECT_DOUBLE_EQ(read().imu.at(0).acceleration_m_s2.z(), 9.80665);
  EXPECT_NEAR(read().imu.at(0).angular_rate_rad_s.z(), 1.5708, 1e-4);
  EXPECT_TRUE(mentions(joined(read().info.notes), {"in g (detected", "deg/s (detected"}));
  options_.acceleration_unit = "m/s2";
  options_.angular_rate_unit = "rad/s";
  EXPECT_EQ(read().imu.at(0).acceleration_m_s2.z(), 1);
  EXPECT_TRUE(mentions(joined(read().info.warnings), {"not gravity", "impossible angular rate"}));
}

TEST_F(BagTopics, AnImuWithoutGravityIsRefused) {
  set_imu(0, 0.01);
  EXPECT_TRUE(mentions(refusal(), {"/imu", "not gravity", "--no-imu"}));
}

TEST_F(BagTopics, AnImuOnAnotherClockIsRefusedWithTheOffsetThatMendsIt) {
  for (const double offset_s : {1.6e9, 5.0, -37.0}) {
    messages_ = short_recording(Wire::kRos1, 6, -static_cast<TimeNs>(offset_s) * 1'000'000'000);
    options_.imu_time_offset_s = 0;
    EXPECT_TRUE(mentions(refusal(), {"another clock", "imu_time_offset_s=", "--no-imu"}));
    EXPECT_NEAR(std::stod(refusal().substr(refusal().rfind('=') + 1)), offset_s, 0.002);
    const io::Inspection inspection = io::inspect(bag(), options_);
    EXPECT_EQ(inspection.imu_samples, 60);
    EXPECT_TRUE(mentions(joined(inspection.info.warnings), {"another clock"}));
    options_.imu_time_offset_s = offset_s;
    EXPECT_EQ(read().imu.at(0).time_ns, kBagStartNs);
  }
}

TEST_F(BagTopics, AWrongStampCostsOnlyItsOwnScan) {
  const BagMessages intact = messages_;
  for (std::size_t scan = 0; scan < 5; ++scan) {
    for (const TimeNs wrong_ns : {TimeNs{0}, kBagStartNs + 1000 * kScanNs}) {
      messages_ = intact;
      restamp_scan(scan, wrong_ns);
      const Reading reading = read();
      EXPECT_EQ(reading.frames.size(), 5) << "scan " << scan << " at " << wrong_ns;
      EXPECT_TRUE(mentions(joined(reading.info.warnings),
                           {"scans dropped because their stamps jump", ": 1;"}));
    }
  }
}

TEST_F(BagTopics, ImuGapsAndBadSamplesAreCounted) {
  messages_[3].data = imu_message(Wire::kRos1, messages_[3].arrival_ns, std::nan(""));
  messages_[5].data = messages_[4].data;
  messages_.erase(messages_.begin() + 23, messages_.begin() + 31);
  const Reading reading = read();
  EXPECT_EQ(reading.imu.size(), 50);
  EXPECT_TRUE(mentions(joined(reading.info.warnings),
                       {"not finite", "jump back or repeat: 1", "gaps between IMU samples: 1"}));
}

TEST_F(BagTopics, ArrivalTimesStandInForStampsThatWereNeverSet) {
  for (std::size_t scan = 0; scan < 6; ++scan) restamp_scan(scan, 0);
  const Reading reading = read();
  EXPECT_EQ(reading.frames.size(), 6);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"/points are zero"}));
}

TEST_F(BagTopics, InspectionGivesCountsAndRates) {
  const io::Inspection inspection = io::inspect(bag(), options_);
  EXPECT_EQ(inspection.scans, 6);
  EXPECT_EQ(inspection.points, 600);
  EXPECT_TRUE(inspection.has_point_times);
  EXPECT_DOUBLE_EQ(inspection.scan_rate_hz.value_or(0), 10);
  EXPECT_DOUBLE_EQ(inspection.imu_rate_hz.value_or(0), 100);
}

}  // namespace
}  // namespace rvoxel::test
