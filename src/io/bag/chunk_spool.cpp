#include "io/bag/chunk_spool.hpp"

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "io/bag/temporary_name.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {

std::shared_ptr<ChunkSpool> SpoolShelf::spool_of(const InputFile& bag) const {
  const std::scoped_lock lock(spools_->mutex);
  std::weak_ptr<ChunkSpool>& known = spools_->by_bag[bag.identity()];
  std::shared_ptr<ChunkSpool> spool = known.lock();
  if (!spool) known = spool = std::make_shared<ChunkSpool>();
  return spool;
}

// The temporary folder may be in memory, or on the disk that the results need.
void ChunkSpool::open() {
  constexpr std::uint64_t kMostSpooledBytes = 512 * kMiB;
  constexpr std::uint64_t kPartsOfFreeRoom = 8;
  const TemporaryName name;
  most_bytes_ =
      std::min(kMostSpooledBytes, std::filesystem::space(name.path()).available / kPartsOfFreeRoom);
  reader_.emplace(name.path());
  writer_.emplace(name.path());
}

bool ChunkSpool::keep(std::uint64_t offset, std::string_view records) {
  const std::scoped_lock lock(mutex_);
  if (extents_.contains(offset)) return true;
  if (has_failed_) return false;
  try {
    if (!writer_) open();
    RecordFile& writer = writer_.value();
    const Extent extent = {writer.size(), records.size()};
    if (extent.start + extent.size > most_bytes_) return false;
    writer.write(records);
    extents_[offset] = extent;
  } catch (const std::runtime_error&) {
    has_failed_ = true;
  }
  return !has_failed_;
}

bool ChunkSpool::has(std::uint64_t offset) const {
  const std::scoped_lock lock(mutex_);
  return extents_.contains(offset);
}

std::shared_ptr<const std::string> ChunkSpool::find(std::uint64_t offset) const {
  const std::scoped_lock lock(mutex_);
  const auto found = extents_.find(offset);
  if (found == extents_.end() || !reader_) return nullptr;
  const auto [start, size] = found->second;
  auto records = std::make_shared<std::string>(size, '\0');
  return reader_->read_at(start, *records) == size ? records : nullptr;
}

}  // namespace rvoxel::io
