#include "io/ros/messages.hpp"

#include <fmt/format.h>

#include "core/time.hpp"
#include "io/damage.hpp"
#include "io/packets/velodyne_packet.hpp"
#include "support/earth.hpp"

namespace rvoxel::io {
namespace {

std::string_view short_type(std::string_view type) {
  return type.substr(type.find_last_of("/:") + 1);
}

/// ROS 1 may write a slash before a frame's name.
std::string frame_name(std::string_view text) {
  return std::string(text.substr(text.starts_with('/') ? 1 : 0, kMaxNameBytes));
}

class MessageReader : public WireReader {
 public:
  explicit MessageReader(const Message& message)
      : WireReader(message.data, message.channel->encoding) {
    if (message.channel->encoding == Encoding::kOther) {
      throw InputError("is encoded neither as ROS 1 nor as CDR; convert the bag to one of these");
    }
  }

  void read_header() {
    if (!aligned()) read<std::uint32_t>();  // ROS 1's sequence number
    time_ns_ = time();
    frame_ = text();
  }

  TimeNs time() {
    const TimeNs seconds = read<std::uint32_t>();
    return seconds * kNsPerSecond + read<std::uint32_t>();
  }

  /// Of the header that was read last.
  TimeNs time_ns() const { return time_ns_; }
  std::string frame() const { return frame_name(frame_); }

  Eigen::Vector3d vector() { return {read<double>(), read<double>(), read<double>()}; }

  /// Nothing unless the quaternion is of unit length.
  std::optional<Eigen::Matrix3d> rotation() {
    Eigen::Quaterniond quaternion;
    quaternion.vec() = vector();
    quaternion.w() = read<double>();
    if (!(std::abs(quaternion.norm() - 1) < 0.1)) return std::nullopt;
    return quaternion.normalized().toRotationMatrix();
  }

  void skip_doubles(int count) {
    for (int i = 0; i < count; ++i) read<double>();
  }

 private:
  TimeNs time_ns_ = 0;
  std::string_view frame_;
};

/// A reader that stands just after the message's header.
class MessageBody : public MessageReader {
 public:
  explicit MessageBody(const Message& message) : MessageReader(message) { read_header(); }
};

StampedCloud decode_point_cloud2(MessageBody& body) {
  PackedCloud cloud;
  cloud.height = body.read<std::uint32_t>();
  cloud.width = body.read<std::uint32_t>();
  const std::uint32_t fields = body.structure_count();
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
  cloud.width = body.structure_count();
  cloud.point_step = body.aligned() ? 20 : 19;
  cloud.big_endian = body.big_endian();
  cloud.data = body.rest();
  return {body.time_ns(), std::move(cloud), timebase_ns};
}

NavSatFix read_nav_sat_fix(MessageBody& body) {
  NavSatFix fix = {body.time_ns(), body.read<std::int8_t>()};
  body.read<std::uint16_t>();  // service
  fix.place = body.vector();
  for (int row = 0; row < 3; ++row) fix.variances_m2[row] = body.vector()[row];
  const bool is_covariance_known = body.read<std::uint8_t>() != 0;
  if (!is_covariance_known) fix.variances_m2.setZero();
  return fix;
}

std::optional<PoseReading> decode_nav_sat_fix(MessageBody& body) {
  auto [time_ns, status, place, variances_m2] = read_nav_sat_fix(body);
  const bool lacks_altitude = std::isnan(place.z());
  if (lacks_altitude) place.z() = 0;
  if (status < 0 || !wgs84::is_fix(place)) return std::nullopt;
  if (!wgs84::is_place(place[0], place[1]))
    throw DamageError("its latitude or longitude is impossible");
  return PoseReading{.time_ns = time_ns,
                     .pose = Pose(Eigen::Translation3d(wgs84::T_earth_local(place).translation())),
                     .fix = FixQuality{status, variances_m2.sum()},
                     .lacks_altitude = lacks_altitude};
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
  return Content::kOther;
}

NavSatFix decode_fix(const Message& message) {
  MessageBody body(message);
  return read_nav_sat_fix(body);
}

TimeNs header_stamp(const Message& message) {
  return MessageBody(message).time_ns();
}

std::string header_frame(const Message& message) {
  return MessageBody(message).frame();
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

  // A total station publishes zeros.
  const std::optional<Eigen::Matrix3d> rotation = body.rotation();
  reading.has_rotation = rotation.has_value();
  if (rotation) reading.pose.linear() = *rotation;
  return reading;
}

std::vector<Packet> decode_packets(const Message& message) {
  if (message.channel->encoding == Encoding::kDatagram) return {{message.arrival_ns, message.data}};
  if (short_type(message.channel->type) != "VelodyneScan") {
    return {{message.arrival_ns, MessageReader(message).counted_bytes()}};
  }
  MessageBody body(message);
  std::vector<Packet> packets;
  for (std::uint32_t left = body.structure_count(); left > 0; --left) {
    const TimeNs stamp_ns = body.time();
    packets.push_back(
        {stamp_ns == 0 ? message.arrival_ns : stamp_ns, body.bytes(kVelodynePacketBytes)});
  }
  return packets;
}

std::vector<FrameLink> decode_transforms(const Message& message) {
  constexpr double kFarthestM = 1e8;
  MessageReader reader(message);
  std::vector<FrameLink> links;
  for (std::uint32_t left = reader.structure_count(); left > 0; --left) {
    reader.read_header();
    FrameLink link = {reader.frame(), frame_name(reader.text())};
    link.T_parent_child.translation() = reader.vector();
    const std::optional<Eigen::Matrix3d> rotation = reader.rotation();
    if (!rotation || !(link.T_parent_child.translation().norm() < kFarthestM)) continue;
    link.T_parent_child.linear() = *rotation;
    links.push_back(std::move(link));
  }
  return links;
}

}  // namespace rvoxel::io
