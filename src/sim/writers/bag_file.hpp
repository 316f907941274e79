#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "sim/writers/ros1_bytes.hpp"
#include "support/output_file.hpp"

namespace rvoxel::sim {

/// A ROS 1 message type, as a bag must describe it.
struct Ros1Type {
  std::string name;
  std::string md5;
  std::string definition;
};

/// An indexed, uncompressed ROS bag of format 2.0.
class BagFile {
 public:
  explicit BagFile(const std::filesystem::path& path);

  /// Messages come in the order of time.
  void add(const std::string& topic, const Ros1Type& type, TimeNs time_ns,
           const std::string& message);

  /// Writes the messages added since the last call as one chunk.
  void end_chunk();

  /// Writes the index, and gives the file its name.
  void commit();

 private:
  struct Chunk {
    Ros1Bytes records;
    std::map<std::uint32_t, Ros1Bytes> entries;  ///< Times and offsets for each connection.
    TimeNs start_ns = 0;
    TimeNs end_ns = 0;
  };

  std::uint32_t connection_of(const std::string& topic, const Ros1Type& type);
  std::string file_header(std::uint64_t index_offset) const;

  AtomicFile file_;
  std::map<std::string, std::uint32_t> connections_;
  Chunk chunk_;
  std::uint32_t chunks_ = 0;
  Ros1Bytes connection_records_;
  Ros1Bytes chunk_info_records_;
};

}  // namespace rvoxel::sim
