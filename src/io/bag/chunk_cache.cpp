#include "io/bag/chunk_cache.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <exception>
#include <vector>

#include "io/bag/decompress.hpp"
#include "io/damage.hpp"

namespace rvoxel::io {
namespace {

std::shared_ptr<const std::string> records_of_chunk(const InputFile& input, const Record& chunk) {
  ByteWindow file(input);
  const std::uint64_t packed_size = std::min(chunk.end, file.size()) - chunk.body;
  check_size("chunk", std::max(chunk.plain_size.value_or(0), packed_size), kMaxChunkBytes);
  auto records = std::make_shared<const std::string>(
      chunk.compression.empty() ? std::string(file.read(chunk.body, packed_size))
                                : decompress(chunk.compression, file, chunk.body, packed_size,
                                             chunk.plain_size.value_or(kMaxChunkBytes)));
  // What is left of a chunk that was cut short cannot be checked.
  const bool checkable = chunk.crc != 0 && chunk.end <= file.size();
  if (checkable && ByteWindow(records).crc(0, records->size()) != chunk.crc) {
    throw DamageError("a chunk is corrupt, as it fails its CRC");
  }
  return records;
}

// `first`, and the chunks to unpack beside it: one for each thread, within a bound on their memory.
std::vector<Record> batch_from(const Record& first, const ChunkCache::Following& following) {
  constexpr std::uint64_t kMostBatchBytes = 32 * kMiB;
  const std::size_t threads =
      std::min(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism),
               static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()));
  std::vector<Record> batch = {first};
  std::uint64_t bytes = first.plain_size.value_or(kMostBatchBytes);
  while (!first.compression.empty() && batch.size() < threads && bytes < kMostBatchBytes) {
    const std::optional<Record> next = following(batch.back());
    if (!next || next->plain_size.value_or(kMostBatchBytes) > kMostBatchBytes - bytes) break;
    bytes += next->plain_size.value_or(0);
    batch.push_back(*next);
  }
  return batch;
}

}  // namespace

std::shared_ptr<const std::string> ChunkCache::unpack(const InputFile& file, const Record& chunk,
                                                      const Following& following) {
  if (auto records = find(chunk)) return records;
  make_room();
  if (auto records = spool_->find(chunk.body)) return records;
  std::vector<Record> batch = batch_from(chunk, following);
  const auto is_unpacked = [&](const Record& record) {
    return find(record) != nullptr || spool_->has(record.body);
  };
  batch.erase(std::remove_if(batch.begin() + 1, batch.end(), is_unpacked), batch.end());
  last_batch_size_ = batch.size();

  std::vector<std::shared_ptr<const std::string>> unpacked(batch.size());
  std::vector<std::exception_ptr> errors(batch.size());
  tbb::parallel_for(std::size_t{0}, batch.size(), [&](std::size_t i) {
    try {
      unpacked[i] = records_of_chunk(file, batch[i]);
    } catch (...) {
      errors[i] = std::current_exception();
    }
  });
  for (std::size_t i = 0; i < batch.size(); ++i) {
    if (unpacked[i] && !spool(batch[i], *unpacked[i]))
      chunks_.emplace_back(batch[i].body, unpacked[i]);
  }
  if (errors.front()) std::rethrow_exception(errors.front());
  return unpacked.front();
}

std::shared_ptr<const std::string> ChunkCache::find(const Record& chunk) const {
  for (const auto& [body, records] : chunks_) {
    if (body == chunk.body) return records;
  }
  return nullptr;
}

// Worth it only for a slow method, and if another reader of the bag may come this way. The first
// reader has read the bag's start before any other opens it.
bool ChunkCache::spool(const Record& chunk, std::string_view records) {
  constexpr std::uint64_t kStartBytes = 4 * kMiB;
  return chunk.compression == "bz2" && (spool_.use_count() > 1 || chunk.body < kStartBytes) &&
         spool_->keep(chunk.body, records);
}

// The oldest chunks go, until the rest fit a budget. The last batch stays whatever
// its size, because the other cursor is about to need it.
void ChunkCache::make_room() {
  constexpr std::size_t kBudgetBytes = 4 * kMiB;
  constexpr std::size_t kLeastCostBytes = kBudgetBytes / 32;  // Keeps the search short.
  const auto cost = [&](const auto& chunk) {
    return std::max(chunk.second->capacity(), kLeastCostBytes);
  };
  std::size_t bytes = 0;
  for (const auto& chunk : chunks_) bytes += cost(chunk);
  for (; chunks_.size() > last_batch_size_ && bytes > kBudgetBytes; chunks_.pop_front())
    bytes -= cost(chunks_.front());
}

}  // namespace rvoxel::io
