#include "io/bag/record_walker.hpp"

#include <fmt/core.h>

#include "io/bag/decompress.hpp"
#include "io/damage.hpp"

namespace rvoxel::io {
namespace {

std::shared_ptr<const std::string> records_of_chunk(ByteWindow& file, const Record& chunk) {
  const std::uint64_t packed_size = std::min(chunk.end, file.size()) - chunk.body;
  check_size("chunk", std::max(chunk.plain_size.value_or(0), packed_size), kMaxChunkBytes);
  const std::string_view packed = file.read(chunk.body, packed_size);
  auto records = std::make_shared<const std::string>(
      chunk.compression.empty()
          ? std::string(packed)
          : decompress(chunk.compression, packed, chunk.plain_size.value_or(kMaxChunkBytes)));
  // What is left of a chunk that was cut short cannot be checked.
  const bool checkable = chunk.crc != 0 && chunk.end <= file.size();
  if (checkable && ByteWindow(records).crc(0, records->size()) != chunk.crc) {
    throw DamageError("a chunk is corrupt, as it fails its CRC");
  }
  return records;
}

}  // namespace

std::shared_ptr<const std::string> ChunkCache::unpack(ByteWindow& file, const Record& chunk) {
  std::size_t cached_bytes = 0;
  for (const auto& [body, records] : chunks_) {
    if (body == chunk.body) return records;
    cached_bytes += records->capacity();
  }
  constexpr std::size_t kCacheBytes = 8 * kMiB;
  constexpr std::size_t kMostChunks = 32;
  while (chunks_.size() > 1 && (cached_bytes > kCacheBytes || chunks_.size() > kMostChunks)) {
    cached_bytes -= chunks_.front().second->capacity();
    chunks_.pop_front();
  }
  return chunks_.emplace_back(chunk.body, records_of_chunk(file, chunk)).second;
}

RecordWalker::RecordWalker(RecordFileState& state, ChannelFilter wanted)
    : state_(state),
      wanted_(std::move(wanted)),
      file_(state.file),
      next_in_file_(state.syntax->first_record()) {}

bool RecordWalker::find(const Visit& visit) {
  while (!ended_) {
    try {
      if (step(visit)) return true;
    } catch (const DamageError& damage) {
      state_.origin.warn_of_damage(fmt::format("byte {}", place_), damage.what());
      chunk_ = {};
      // The next record is known after an intact outline, and after the end of a plain chunk.
      if (next_in_file_ == place_) next_in_file_ = std::max(place_, plain_chunk_end_);
      ended_ = next_in_file_ == place_;
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, byte {}: {}", state_.origin.name, place_, error.what()));
    }
  }
  state_.cache.clear();
  return false;
}

bool RecordWalker::step(const Visit& visit) {
  if (next_in_chunk_ < chunk_.size()) {
    const Record record = state_.syntax->parse(chunk_, next_in_chunk_);
    next_in_chunk_ = record.end;
    return visit(chunk_, record);
  }
  chunk_ = {};
  place_ = next_in_file_;
  ended_ = place_ >= file_.size();
  if (ended_) return false;

  const Record record = state_.syntax->parse(file_, place_);
  next_in_file_ = record.end;
  ended_ = record.kind == Record::Kind::kEnd;
  if (record.kind != Record::Kind::kChunk) {
    if (record.plain_size) {
      plain_chunk_end_ = record.end + std::min(*record.plain_size, file_.size());
    }
    return visit(file_, record);
  }
  if (is_wanted(record)) {
    chunk_ = ByteWindow(state_.cache.unpack(file_, record));
    next_in_chunk_ = 0;
    if (chunk_.size() < record.plain_size.value_or(0) || record.end > file_.size()) {
      state_.origin.warn_of_damage(fmt::format("byte {}", place_), "a chunk is incomplete");
    }
  }
  return false;
}

bool RecordWalker::is_wanted(const Record& chunk) {
  if (!wanted_) return true;
  try {
    Record record = state_.syntax->parse(file_, chunk.end);
    if (record.kind != Record::Kind::kChunkIndex) return true;
    while (record.kind == Record::Kind::kChunkIndex) {
      if (wanted_(record.channel)) return true;
      record = state_.syntax->parse(file_, record.end);
    }
    return false;
  } catch (const DamageError&) {
    return true;  // The part of the index that is lost may have named the channel.
  }
}

}  // namespace rvoxel::io
