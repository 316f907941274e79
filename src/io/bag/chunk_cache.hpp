#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "io/bag/chunk_spool.hpp"
#include "io/bag/record_syntax.hpp"

namespace rvoxel::io {

/// The chunks last unpacked. The cursors of the LiDAR and the IMU move through a file close
/// together, and so share the work.
class ChunkCache {
 public:
  /// Gives the next chunk that the reader will ask for after this one, if that is known.
  using Following = std::function<std::optional<Record>(const Record&)>;

  explicit ChunkCache(std::shared_ptr<ChunkSpool> spool) : spool_(std::move(spool)) {}

  /// The records of `chunk`. If it must be decompressed, so are a few that follow, on other
  /// threads. Damage in those is met only when their turn comes.
  std::shared_ptr<const std::string> unpack(const InputFile& file, const Record& chunk,
                                            const Following& following);

  void clear() { chunks_.clear(); }

 private:
  std::shared_ptr<const std::string> find(const Record& chunk) const;
  bool spool(const Record& chunk, std::string_view records);
  void make_room();

  std::deque<std::pair<std::uint64_t, std::shared_ptr<const std::string>>> chunks_;
  std::size_t last_batch_size_ = 1;
  std::shared_ptr<ChunkSpool> spool_;
};

}  // namespace rvoxel::io
