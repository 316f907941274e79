#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "io/input_file.hpp"
#include "support/output_file.hpp"

namespace rvoxel::io {

/// Unpacked chunks of one bag, in a temporary file. The check of the IMU reads a bag's start up to
/// three times before the run does, and bz2 takes far longer to unpack than a file takes to read.
/// The spool only saves time, so it declines a chunk instead of failing.
class ChunkSpool {
 public:
  /// The spool that all who have this bag open share. It ends with the last of them.
  static std::shared_ptr<ChunkSpool> of(const InputFile& bag);

  /// `offset` is the chunk's place in the bag. Returns whether the spool now has it.
  bool keep(std::uint64_t offset, std::string_view records);

  bool has(std::uint64_t offset) const;

  /// Null if the spool does not have the chunk.
  std::shared_ptr<const std::string> find(std::uint64_t offset) const;

 private:
  struct Extent {
    std::uint64_t start;
    std::size_t size;
  };

  void open();

  mutable std::mutex mutex_;
  std::map<std::uint64_t, Extent> extents_;
  std::optional<RecordFile> writer_;
  std::optional<InputFile> reader_;
  std::uint64_t most_bytes_ = 0;
  bool has_failed_ = false;
};

}  // namespace rvoxel::io
