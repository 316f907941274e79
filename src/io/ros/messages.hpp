#pragma once

#include <rvoxel/core/trajectory.hpp>
#include <string_view>

#include "io/bag/bag_file.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/trajectory/fix_quality.hpp"

// The ROS messages that rvoxel understands, in either encoding. The decoders throw DamageError.

namespace rvoxel::io {

enum class Content { kCloud, kImu, kPose, kOther };

/// By the name of a message type, of ROS 1 or ROS 2.
Content content_of(std::string_view type);

/// The stamp in the header that each of these messages begins with.
TimeNs header_stamp(const Message& message);

/// The frame that this header names.
std::string header_frame(const Message& message);

struct StampedCloud {
  TimeNs time_ns = 0;
  PackedCloud cloud;  ///< Refers to the message's bytes.
  /// What a Livox CustomMsg counts its point times from. It may be on another clock.
  std::optional<TimeNs> timebase_ns;
};

/// A PointCloud2, or a CustomMsg of either Livox driver.
StampedCloud decode_cloud(const Message& message);

ImuSample decode_imu(const Message& message);

struct PoseReading {
  TimeNs time_ns = 0;
  Pose pose = Pose::Identity();
  bool has_rotation = false;
  std::optional<FixQuality> fix = std::nullopt;  ///< Of a NavSatFix.
  bool lacks_altitude = false;                   ///< The position is then at an altitude of zero.
};

/// PoseStamped, PoseWithCovarianceStamped, Odometry, TransformStamped, PointStamped or NavSatFix.
/// A fix becomes an Earth-centred position. Nothing for a receiver that reports no fix.
std::optional<PoseReading> decode_pose(const Message& message);

struct NavSatFix {
  TimeNs time_ns = 0;
  int status = 0;
  Eigen::Vector3d place = Eigen::Vector3d::Zero();  ///< Latitude, longitude and altitude.
  /// To the east, to the north and up. Zero where they are unknown.
  Eigen::Vector3d variances_m2 = Eigen::Vector3d::Zero();
};

/// As it was sent, also without a fix.
NavSatFix decode_fix(const Message& message);

/// What a sensor sent in one datagram.
struct Packet {
  TimeNs arrival_ns = 0;
  std::string_view bytes;  ///< Refers to the message's.
};

/// Of a capture's datagram, a VelodyneScan, or a PacketMsg of Ouster's driver.
std::vector<Packet> decode_packets(const Message& message);

struct FrameLink {
  std::string parent;
  std::string child;
  Pose T_parent_child = Pose::Identity();
};

/// The rigid transforms of a TFMessage.
std::vector<FrameLink> decode_transforms(const Message& message);

}  // namespace rvoxel::io
