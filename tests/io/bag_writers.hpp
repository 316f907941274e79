#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/ros_messages.hpp"

// Writes bags from their specifications, sharing no code with the readers.

namespace rvoxel::test {

inline constexpr TimeNs kBagStartNs = 1'700'000'000'123'456'000;
inline constexpr TimeNs kScanNs = 100'000'000;
inline constexpr const char* kCloudType = "sensor_msgs/PointCloud2";
inline constexpr const char* kImuType = "sensor_msgs/Imu";

struct BagMessage {
  std::string topic;
  std::string type;
  TimeNs arrival_ns;
  std::string data;
};

using BagMessages = std::vector<BagMessage>;

/// Scans on /points, each after the ten samples of /imu that it spans.
BagMessages short_recording(Wire wire, int scans = 6, TimeNs imu_ahead_ns = 0);

/// "bz2", "lz4" or "zstd"; any other method leaves the bytes as they are.
std::string compressed(const std::string& method, const std::string& bytes);

struct BagStyle {
  std::string compression = "none";
  bool indexed = true;
  bool killed = false;  ///< ROS 1: the last chunk is still open, and there is no index.
  std::size_t messages_per_chunk = 11;  ///< MCAP: 0 for no chunks.
  bool crcs = false;                    ///< MCAP: of the chunks, the data and the summary.
};

std::string ros1_bag(const BagMessages& messages, const BagStyle& style = {});
std::string mcap_bag(const BagMessages& messages, Wire wire, const BagStyle& style = {});

/// A `killed` recorder leaves all messages in the write-ahead log beside the file.
void write_sqlite_bag(const std::filesystem::path& path, const BagMessages& messages,
                      bool killed = false);

}  // namespace rvoxel::test
