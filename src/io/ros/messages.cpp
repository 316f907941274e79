#include "io/ros/messages.hpp"

#include <fmt/core.h>

#include "core/time.hpp"
#include "io/damage.hpp"
#include "support/geodesy.hpp"

namespace rvoxel::io {
namespace {

std::string_view short_type(std::string_view type) {
  return type.substr(type.find_last_of("/:") + 1);
}

/// A reader that stands just after the message's header.
class MessageBody : public WireReader {
 public:
  explicit MessageBody(const Message& message)
      : WireReader(message.data, message.channel->encoding) {
    if (message.channel->encoding == Encoding::kOther) {
      throw InputError("is encoded neither as ROS 1 nor as CDR; convert the bag to one of these");
    }
    if (!aligned()) read<std::uint32_t>();  // ROS 1's sequence number
    const TimeNs seconds = read<std::uint32_t>();
    time_ns_ = seconds * kNsPerSecond + read<std::uint32_t>();
    text();  // frame_id
  }

  TimeNs time_ns() const { return time_ns_; }

  Eigen::Vector3d vector() { return {read<double>(), read<double>(), read<double>()}; }

  void skip_doubles(int count) {
    for (int i = 0; i < count; ++i) read<double>();
  }

 private:
  TimeNs time_ns_ = 0;
};

StampedCloud decode_point_cloud2(MessageBody& body) {
  PackedCloud cloud;
  cloud.height = body.read<std::uint32_t>();
  cloud.width = body.read<std::uint32_t>();
  const auto fields = body.read<std::uint32_t>();
  if (fields > kMaxPointFields) {
    throw DamageError(fmt::format("{} fields are past the limit of {}", fields, kMaxPointFields));
  }
  cloud.fields.resize(fields);
  for (PointField& field : cloud.fields) {
    field.name = body.text().substr(0, kMaxNameBytes);
    field.offset = body.read<std::uint32_t>();
    field.type = static_cast<FieldType>(body.read<std::uint8_t>());
    body.read<std::uint32_t>();  // count: only the first value is used
  }
  cloud.big_endian = body.read<std::uint8_t>() != 0;
  cloud.point_step = body.read<std::uint32_t>();
  cloud.row_step = body.read<std::uint32_t>();
  cloud.data = body.counted_bytes();
  // Some drivers leave row_step unset, or set it to the size of the whole cloud.
  const std::size_t packed_row = cloud.width * cloud.point_step;
  if (cloud.row_step < packed_row || cloud.row_step * cloud.height > cloud.data.size()) {
    cloud.row_step = packed_row;
  }
  return {body.time_ns(), std::move(cloud), std::nullopt};
}

StampedCloud decode_livox_custom(MessageBody& body) {
  const TimeNs timebase_ns = clamped_stamp(body.read<std::uint64_t>());
  body.bytes(8);  // point_num, which repeats the array's length; lidar_id; three reserved bytes
  PackedCloud cloud;
  cloud.fields = {{"offset_time", 0, FieldType::kUint32},
                  {"x", 4},
                  {"y", 8},
                  {"z", 12},
                  {"reflectivity", 16, FieldType::kUint8},
                  {"tag", 17, FieldType::kUint8},
                  {"line", 18, FieldType::kUint8}};
  cloud.time_unit = TimeUnit::kNanoseconds;
  cloud.width = body.read<std::uint32_t>();
  cloud.point_step = body.aligned() ? 20 : 19;
  cloud.big_endian = body.big_endian();
  cloud.data = body.rest();
  return {body.time_ns(), std::move(cloud), timebase_ns};
}

std::optional<PoseReading> decode_nav_sat_fix(MessageBody& body) {
  const auto status = body.read<std::int8_t>();
  body.read<std::uint16_t>();  // service
  const Eigen::Vector3d place = body.vector();
  if (status < 0 || !wgs84::is_fix(place)) return std::nullopt;
  if (!wgs84::is_place(place[0], place[1]))
    throw DamageError("its latitude or longitude is impossible");
  return PoseReading{body.time_ns(),
                     Pose(Eigen::Translation3d(wgs84::T_earth_local(place).translation()))};
}

}  // namespace

Content content_of(std::string_view type) {
  const std::string_view name = short_type(type);
  const auto mentions = [&](std::string_view word) { return type.find(word) != std::string::npos; };
  if (name == "PointCloud2" || (name == "CustomMsg" && mentions("livox"))) return Content::kCloud;
  if (name == "Imu" && mentions("sensor_msgs")) return Content::kImu;
  if (name == "NavSatFix") return Content::kPose;
  for (const std::string_view pose : {"PoseStamped", "PoseWithCovarianceStamped", "Odometry",
                                      "TransformStamped", "PointStamped"}) {
    if (name == pose && (mentions("geometry_msgs") || mentions("nav_msgs"))) return Content::kPose;
  }
  for (const std::string_view packets :
       {"VelodyneScan", "Packet", "PandarScan", "rslidarScan", "UdpFrame"}) {
    if (mentions(packets)) return Content::kRawPackets;
  }
  return Content::kOther;
}

TimeNs header_stamp(const Message& message) {
  return MessageBody(message).time_ns();
}

StampedCloud decode_cloud(const Message& message) {
  MessageBody body(message);
  const bool is_livox = short_type(message.channel->type) == "CustomMsg";
  return is_livox ? decode_livox_custom(body) : decode_point_cloud2(body);
}

ImuSample decode_imu(const Message& message) {
  constexpr int kQuaternion = 4;
  constexpr int kCovariance = 9;
  MessageBody body(message);
  body.skip_doubles(kQuaternion + kCovariance);
  const Eigen::Vector3d angular_rate = body.vector();
  body.skip_doubles(kCovariance);
  return {body.time_ns(), angular_rate, body.vector()};
}

std::optional<PoseReading> decode_pose(const Message& message) {
  MessageBody body(message);
  const std::string_view name = short_type(message.channel->type);
  if (name == "NavSatFix") return decode_nav_sat_fix(body);
  if (name == "Odometry" || name == "TransformStamped") body.text();  // child_frame_id
  PoseReading reading = {body.time_ns()};
  reading.pose.translation() = body.vector();
  if (!reading.pose.translation().allFinite()) throw DamageError("its position is not finite");
  if (name == "PointStamped") return reading;

  Eigen::Quaterniond rotation;
  rotation.vec() = body.vector();
  rotation.w() = body.read<double>();
  // A total station publishes zeros.
  reading.has_rotation = std::abs(rotation.norm() - 1) < 0.1;
  if (reading.has_rotation) reading.pose.linear() = rotation.normalized().toRotationMatrix();
  return reading;
}

}  // namespace rvoxel::io
