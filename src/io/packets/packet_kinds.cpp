#include "io/packets/packet_kinds.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/bytes.hpp"
#include "io/packets/velodyne_packet.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kVelodyneType = "Velodyne packets";
constexpr std::string_view kVelodynePositionType = "Velodyne position packets";
constexpr std::string_view kOusterType = "Ouster packets";
constexpr std::string_view kOusterImuType = "Ouster IMU packets";

struct ForeignMaker {
  std::string_view name;
  std::string_view driver;
  std::array<std::string_view, 3> words;  ///< One of them is in the type of its topics.
};

constexpr ForeignMaker kForeignMakers[] = {
    {"Hesai", "HesaiLidar_ROS_2.0", {"hesai", "pandar", "udpframe"}},
    {"RoboSense", "rslidar_sdk", {"robosense", "rslidar", "rs_driver"}},
    {"Livox", "livox_ros_driver2", {"livox packets", "livoxpacket", "livoxraw"}}};

const ForeignMaker* foreign_maker_of(const TopicSummary& topic) {
  const std::string type = to_lower(topic.type);
  for (const ForeignMaker& maker : kForeignMakers) {
    for (const std::string_view word : maker.words) {
      if (type.find(word) != std::string::npos) return &maker;
    }
  }
  return nullptr;
}

/// Its columns are numbered in a row. All profiles but the legacy one have a header and a footer.
bool is_ouster_lidar_packet(std::string_view payload) {
  constexpr std::size_t kFewestBytes = 512;
  if (payload.size() < kFewestBytes) return false;
  for (const std::size_t header : {32, 0}) {
    for (const std::size_t columns : {16, 8, 4}) {
      const std::size_t column_bytes = (payload.size() - 2 * header) / columns;
      const auto number = [&](std::size_t column) {
        return load<std::uint16_t>(payload.data() + header + column * column_bytes + 8);
      };
      if (2 * header + columns * column_bytes == payload.size() &&
          column_bytes % 64 == (header > 0 ? 12 : 20) && number(1) == number(0) + 1 &&
          number(3) == number(0) + 3) {
        return true;
      }
    }
  }
  return false;
}

/// The legacy packet begins with three stamps. The newer one has the type 2 and samples of 36
/// bytes.
bool is_ouster_imu_packet(std::string_view payload) {
  if (payload.size() > 164) return payload[0] == 2 && (payload.size() - 164) % 36 == 0;
  if (payload.size() != 48) return false;
  const auto [earlier_ns, later_ns] = std::minmax(
      {load<std::uint64_t>(payload.data() + 8), load<std::uint64_t>(payload.data() + 16)});
  return earlier_ns > 0 && later_ns - earlier_ns < kNsPerSecond;
}

/// The Mid-360's and the HAP's state their length. Older ones have the version 5.
bool is_livox_packet(std::string_view payload) {
  if (payload[0] == 0) return load<std::uint16_t>(payload.data() + 1) == payload.size();
  return payload[0] == 5 && (payload.size() == 1318 || payload.size() == 1362);
}

}  // namespace

std::string_view type_of_datagram(std::string_view payload) {
  if (is_velodyne_packet(payload)) return kVelodyneType;
  if (is_ouster_lidar_packet(payload)) return kOusterType;
  if (is_ouster_imu_packet(payload)) return kOusterImuType;
  if (payload.size() == kVelodynePositionBytes && payload.substr(206).starts_with("$G")) {
    return kVelodynePositionType;
  }
  constexpr std::size_t kFewestLidarBytes = 500;
  if (payload.size() < kFewestLidarBytes) return kOtherDatagrams;
  if (payload.starts_with("\x55\xAA")) return "RoboSense packets";
  const bool is_like_pandar40 = payload.starts_with("\xFF\xEE") && payload.size() > 1250;
  if (payload.starts_with("\xEE\xFF") || is_like_pandar40) return "Hesai packets";
  return is_livox_packet(payload) ? "Livox packets" : kOtherDatagrams;
}

PacketKind packet_kind_of(const TopicSummary& topic) {
  const std::string& type = topic.type;
  if (type == kVelodyneType || type.ends_with("/VelodyneScan")) return PacketKind::kVelodyne;
  if (type == kVelodynePositionType) return PacketKind::kVelodynePosition;
  if (type == kOusterType) return PacketKind::kOuster;
  if (type == kOusterImuType) return PacketKind::kOusterImu;
  if (type.starts_with("ouster") && type.ends_with("/PacketMsg")) {
    const std::string last_word = to_lower(topic.name.substr(sender_of(topic).size()));
    return last_word.find("imu") == std::string::npos ? PacketKind::kOuster
                                                      : PacketKind::kOusterImu;
  }
  const bool is_foreign =
      foreign_maker_of(topic) != nullptr || type.find("Packet") != std::string::npos;
  return is_foreign ? PacketKind::kForeign : PacketKind::kNone;
}

std::string advice_on_foreign_packets(const TopicSummary& topic) {
  const ForeignMaker* maker = foreign_maker_of(topic);
  return fmt::format(
      "{} holds {}'s raw packets, and rvoxel decodes only Velodyne's and Ouster's; play them "
      "through {}, and record the clouds that it publishes",
      topic.name, maker != nullptr ? maker->name : "another maker",
      maker != nullptr ? fmt::format("its driver, {}", maker->driver) : "the sensor's driver");
}

std::string_view sender_of(const TopicSummary& topic) {
  const std::size_t end = topic.name.find_last_of(":/");
  return std::string_view(topic.name).substr(0, end == std::string::npos ? 0 : end);
}

}  // namespace rvoxel::io
