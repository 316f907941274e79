// Files that other people's tools wrote.

#include <rvoxel/io/trajectory.hpp>

#include "io/inspect.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

class RealFiles : public testing::Test {
 protected:
  void SetUp() override { RVOXEL_REQUIRE_REAL_DATA(); }

  static io::Inspection look_at(const std::string& name) {
    return io::inspect(real_data() / name, {});
  }

  static std::size_t messages_in(const io::Inspection& inspection) {
    std::size_t messages = 0;
    for (const io::TopicSummary& topic : inspection.info.topics) messages += topic.messages;
    return messages;
  }
};

TEST_F(RealFiles, LivoxViewersGiveEveryReturn) {
  const io::Inspection viewer1 = look_at("livox/viewer1.csv");
  EXPECT_EQ(viewer1.scans, 1);
  EXPECT_EQ(viewer1.points, 23'967);
  EXPECT_TRUE(viewer1.has_point_times);
  EXPECT_EQ(joined(viewer1.info.warnings), "");
  EXPECT_EQ(look_at("livox/viewer2_excerpt.csv").points, 4);
}

TEST_F(RealFiles, AVelodyneBagHasOneCloudWithoutTimes) {
  const io::Inspection bag = look_at("bags/ros1_velodyne_lz4.bag");
  EXPECT_EQ(bag.scans, 1);
  EXPECT_EQ(bag.points, 124'914);
  EXPECT_FALSE(bag.has_point_times);
}

TEST_F(RealFiles, AnOusterBagHasItsImuOnAnotherClock) {
  const io::Inspection bag = look_at("bags/ouster_ros1_profile.mcap");
  EXPECT_EQ(bag.scans, 2);
  EXPECT_EQ(bag.imu_samples, 17);
  EXPECT_TRUE(mentions(joined(bag.info.notes), {"'t' in ns"}));
  EXPECT_TRUE(
      mentions(refusal_to_read(real_data() / "bags/ouster_ros1_profile.mcap"), {"another clock"}));
}

TEST_F(RealFiles, PcdFilesWithoutASizeGiveAllTheirPoints) {
  if (!RVOXEL_WITH_PCL) GTEST_SKIP() << "they are compressed, which needs PCL";
  EXPECT_EQ(look_at("pcd_without_size").points, 1549 + 1771 + 1615);
}

TEST_F(RealFiles, ABareMessageHasAbsoluteSeconds) {
  EXPECT_TRUE(mentions(joined(look_at("bags/pointcloud2_message.cdr").info.notes),
                       {"'timestamp' in s, absolute"}));
}

TEST_F(RealFiles, BagsWithoutCloudsListTheirTopics) {
  for (const auto& [name, messages] : {std::pair{"ros1_no_lidar_bz2.bag", 8647},
                                       {"ros1_no_lidar_lz4.bag", 8647},
                                       {"ros1_empty.bag", 0},
                                       {"ros2_split_mcap", 6074},
                                       {"ros2_split_sqlite3", 6074}}) {
    const io::Inspection bag = look_at(std::string("bags/") + name);
    EXPECT_EQ(messages_in(bag), messages) << name;
    EXPECT_TRUE(mentions(bag.refusal, {name, "no point cloud topic"}));
    EXPECT_EQ(joined(bag.info.warnings), "");
    for (const io::TopicSummary& topic : bag.info.topics) {
      EXPECT_TRUE(mentions(bag.refusal, {topic.name}));
    }
  }
}

TEST_F(RealFiles, CloudsAndImuAreFoundAmongManyTypes) {
  for (const char* name : {"bags/ros2_many_types_mcap", "bags/ros2_many_types_sqlite3"}) {
    const io::Inspection bag = look_at(name);
    EXPECT_EQ(messages_in(bag), 188);
    EXPECT_EQ(bag.scans, 2);
    EXPECT_EQ(bag.imu_samples, 2);
  }
}

TEST_F(RealFiles, FoldersGiveAllTheirScans) {
  EXPECT_EQ(look_at("kitti/sequences/04").scans, 51);
  EXPECT_EQ(look_at("handheld/scans").scans, 76);
}

TEST_F(RealFiles, TheOxtsTrackIsThePublishedOneInTheLidarsFrame) {
  const auto source =
      io::open_source(real_data() / "kitti-raw/2011_09_26/2011_09_26_drive_0013_sync", {});
  for (io::Frame frame; source->next(frame);) EXPECT_FALSE(frame.scan.points.empty());
  const Trajectory ours = source->ground_truth().value();
  const Trajectory theirs =
      io::read_trajectory(real_data() / "kitti-raw/drive_0013_lidar_poses.txt");
  ASSERT_EQ(ours.poses.size(), 144);
  for (std::size_t i = 0; i < ours.poses.size(); ++i) {
    EXPECT_LT((ours.poses[i].pose.matrix() - theirs.poses.at(i).pose.matrix()).norm(), 1e-4);
  }
  EXPECT_EQ(joined(source->info().warnings), "");
}

}  // namespace
}  // namespace rvoxel::test
