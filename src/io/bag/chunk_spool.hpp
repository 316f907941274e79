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

/// Lets the passes over one recording share its spools. Copies of a shelf are the same shelf.
class SpoolShelf {
 public:
  /// The spool of all who have this bag open. It ends with the last of them.
  std::shared_ptr<ChunkSpool> spool_of(const InputFile& bag) const;

 private:
  struct Spools {
    std::mutex mutex;
    std::map<InputFile::Identity, std::weak_ptr<ChunkSpool>> by_bag;
  };

  std::shared_ptr<Spools> spools_ = std::make_shared<Spools>();
};

}  // namespace rvoxel::io
