// The frames that a bag's messages name, and the transforms between them.

#include <random>

#include "io/bag_writers.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

struct Link {
  std::string parent;
  std::string child;
  std::vector<double> xyz_and_quaternion;
};

BagMessage static_transforms(Wire wire, const std::vector<Link>& links) {
  WireWriter message(wire);
  message.count_of_structures(links.size());
  for (const Link& link : links) {
    message.header(0, link.parent).text(link.child).doubles(link.xyz_and_quaternion);
  }
  return {"/tf_static", "tf2_msgs/TFMessage", kBagStartNs, message.bytes()};
}

/// Six scans, whose frames are these in turn. The IMU's frame is "frame".
BagMessages recording_in(const std::vector<std::string>& frames, Wire wire = Wire::kRos1) {
  BagMessages messages = short_recording(wire);
  for (std::size_t scan = 0; BagMessage & message : messages) {
    if (message.topic != "/points") continue;
    message.data = replaced(message.data, "frame", frames[scan++ % frames.size()]);
  }
  return messages;
}

Reading read_frames(const BagMessages& messages, Wire wire = Wire::kRos1, int first_scan = 0) {
  const TempDir folder;
  io::InputOptions options;
  options.first_scan = first_scan;
  return read_all(folder.write("a.mcap", mcap_bag(messages, wire)), options);
}

TEST(StaticTransforms, GiveTheExtrinsicThroughAChainOfFrames) {
  const double half = std::sqrt(0.5);
  for (const Wire wire : {Wire::kRos1, Wire::kCdr, Wire::kXcdr2}) {
    BagMessages messages = recording_in({"lidar"}, wire);
    messages.push_back(static_transforms(wire, {{"base", "/frame", {1, 0, 0, 0, 0, half, half}}}));
    EXPECT_FALSE(read_frames(messages, wire).info.T_imu_lidar);
    messages.push_back(static_transforms(
        wire, {{"mast", "lidar", {0, 2, 0, 0, 0, 0, 1}}, {"base", "mast", {0, 0, 3, 0, 0, 0, 1}}}));
    const io::SourceInfo info = read_frames(messages, wire).info;
    // The point (5, 0, 0) of the LiDAR is (5, 2, 3) of the base, whose y is the IMU's x.
    EXPECT_LT(
        (info.T_imu_lidar.value() * Eigen::Vector3d(5, 0, 0) - Eigen::Vector3d(2, -4, 3)).norm(),
        1e-9);
    EXPECT_TRUE(mentions(joined(info.notes), {"/tf_static", "'lidar' to 'frame'"}));
  }
}

TEST(StaticTransforms, GiveNoneForOneFrameACycleOrDamage) {
  const std::vector<double> shift = {1, 0, 0, 0, 0, 0, 1};
  BagMessages messages = short_recording(Wire::kRos1);
  messages.push_back(static_transforms(Wire::kRos1, {{"base", "frame", shift}}));
  EXPECT_FALSE(read_frames(messages).info.T_imu_lidar);

  messages = recording_in({"lidar"});
  messages.push_back(
      static_transforms(Wire::kRos1, {{"a", "lidar", shift}, {"lidar", "a", shift}}));
  EXPECT_FALSE(read_frames(messages).info.T_imu_lidar);
  messages.back().data.resize(30);
  EXPECT_TRUE(mentions(joined(read_frames(messages).info.warnings), {"/tf_static is not used"}));
}

TEST(CloudFrames, OfTwoLidarsOnOneTopicTheFirstIsTakenWhereverTheRunStarts) {
  const BagMessages messages = recording_in({"front", "after"});
  const Reading reading = read_frames(messages, Wire::kRos1, 1);
  ASSERT_EQ(reading.frames.size(), 2);
  EXPECT_EQ(reading.frames[0].scan.time_ns, read_frames(messages).frames.at(1).scan.time_ns);
  EXPECT_TRUE(
      mentions(joined(reading.info.warnings), {"two LiDARs", "'front' and 'after'", "only"}));
}

TEST(CloudFrames, ARenamedFrameLosesNoScanAndAWorldFrameIsNamed) {
  const Reading renamed =
      read_frames(recording_in({"lidar", "lidar", "laser", "laser", "laser", "laser"}));
  EXPECT_EQ(renamed.frames.size(), 6);
  EXPECT_TRUE(mentions(joined(renamed.info.warnings), {"all are used"}));
  EXPECT_TRUE(mentions(joined(read_frames(recording_in({"/odom"})).info.warnings),
                       {"'odom'", "world frame"}));
}

TEST(Xcdr2, IsReadAndItsExtensibleKindIsRefusedByName) {
  BagMessages messages = short_recording(Wire::kXcdr2);
  const Reading reading = read_frames(messages, Wire::kCdr);
  EXPECT_TRUE(same_scans(reading, read_frames(short_recording(Wire::kRos1))));
  EXPECT_EQ(reading.imu.at(0).acceleration_m_s2.z(), 9.8);

  for (BagMessage& message : messages) message.data[1] = 9;
  const std::string refusal = refusal_of([&] { read_frames(messages, Wire::kCdr); });
  EXPECT_TRUE(mentions(refusal, {"a.mcap", "XCDR2 with extensible types"}));
  EXPECT_FALSE(mentions(refusal, {"damaged"}));
}

TEST(StaticTransforms, ALaterOneReplacesAnEarlierOne) {
  BagMessages messages = recording_in({"lidar"});
  for (const double x : {9, 1}) {
    messages.push_back(static_transforms(Wire::kRos1, {{"frame", "lidar", {x, 0, 0, 0, 0, 0, 1}}}));
  }
  EXPECT_EQ(read_frames(messages).info.T_imu_lidar.value().translation().x(), 1);
}

TEST(ImuFrames, OfTwoImusOnOneTopicTheFirstIsTaken) {
  BagMessages messages;
  for (const BagMessage& message : short_recording(Wire::kRos1)) {
    messages.push_back(message);
    if (message.topic != "/imu") continue;
    const std::string other = imu_message(Wire::kRos1, message.arrival_ns + 1'700'000, 0, -9.8);
    messages.push_back({"/imu", kImuType, message.arrival_ns, replaced(other, "frame", "other")});
  }
  const Reading reading = read_frames(messages);
  EXPECT_EQ(reading.imu.size(), 60);
  for (const ImuSample& sample : reading.imu) EXPECT_EQ(sample.acceleration_m_s2.z(), 9.8);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"two IMUs", "'frame' and 'other'", "only"}));
}

TEST(StoredOrder, OfARos2BagDoesNotMatterWithinAFewMessages) {
  const BagMessages sorted = short_recording(Wire::kCdr, 20);
  const Reading expected = read_frames(sorted, Wire::kCdr);
  for (const unsigned seed : {1, 2, 3}) {
    BagMessages messages = sorted;
    std::ranges::stable_sort(messages, {}, &BagMessage::topic);
    std::mt19937 random(seed);
    for (auto first = messages.begin() + 4; first != messages.end(); first += 8) {
      std::shuffle(first, first + 8, random);
    }
    std::swap(messages[0], messages[1]);
    // The first three clouds must be among the first three that are stored.
    std::ranges::sort(messages.begin() + 196, messages.begin() + 204, {},
                      [](const BagMessage& m) { return std::tie(m.topic, m.arrival_ns); });
    const Reading reading = read_frames(messages, Wire::kCdr);
    EXPECT_TRUE(same_scans(reading, expected)) << seed;
    EXPECT_EQ(reading.imu.size(), expected.imu.size());
    EXPECT_EQ(joined(reading.info.warnings), "");
  }
}

}  // namespace
}  // namespace rvoxel::test
