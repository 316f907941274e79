// One ROS message, decoded as each type in each encoding.

#include "fuzz/fuzzing.hpp"
#include "io/cloud/cloud_decoder.hpp"
#include "io/ros/messages.hpp"

namespace rvoxel::fuzz {
namespace {

void decode_scans(const io::Message& message) {
  const io::StampedCloud stamped = io::decode_cloud(message);
  io::Findings findings;
  io::CloudDecoder decoder({}, io::StampKind::kRecorded, findings);
  Scan scan;
  // Twice, as the decoder treats a sensor's first cloud differently.
  for (int i = 0; i < 2; ++i) {
    decoder.decode(stamped.cloud, stamped.time_ns, scan);
    check_scan(scan);
  }
}

void decode_as_everything(std::string_view data, io::Encoding encoding) {
  io::Channel channel = {"/topic", "", encoding};
  const io::Message message = {&channel, 0, data};
  for (const char* type : {"sensor_msgs/PointCloud2", "livox_ros_driver/CustomMsg"}) {
    channel.type = type;
    read_or_refuse([&] { decode_scans(message); });
  }
  read_or_refuse([&] { io::decode_imu(message); });
  read_or_refuse([&] {
    for (const io::FrameLink& link : io::decode_transforms(message)) {
      require(link.T_parent_child.matrix().allFinite());
    }
  });
  channel.type = "velodyne_msgs/VelodyneScan";
  read_or_refuse([&] { io::decode_packets(message); });
  for (const char* type :
       {"nav_msgs/Odometry", "geometry_msgs/PointStamped", "sensor_msgs/NavSatFix"}) {
    channel.type = type;
    read_or_refuse([&] {
      if (const auto reading = io::decode_pose(message))
        require(reading->pose.matrix().allFinite());
    });
  }
}

}  // namespace

void try_input(std::string_view input) {
  decode_as_everything(input, io::Encoding::kRos1);
  decode_as_everything(input, io::Encoding::kCdr);
}

}  // namespace rvoxel::fuzz
