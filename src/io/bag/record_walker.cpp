#include "io/bag/record_walker.hpp"

#include <fmt/format.h>

#include "io/damage.hpp"

namespace rvoxel::io {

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
    const auto following = [this](const Record& chunk) { return wanted_chunk_after(chunk); };
    chunk_ = ByteWindow(state_.cache.unpack(state_.file, record, following));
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

std::optional<Record> RecordWalker::wanted_chunk_after(const Record& chunk) {
  constexpr int kMostRecords = 1000;
  try {
    Record record = chunk;
    for (int i = 0; i < kMostRecords && record.end < file_.size(); ++i) {
      record = state_.syntax->parse(file_, record.end);
      if (record.kind == Record::Kind::kEnd) break;
      if (record.kind == Record::Kind::kChunk && is_wanted(record)) return record;
    }
  } catch (const InputError&) {
    return std::nullopt;  // The walk itself reports the fault when it comes to it.
  }
  return std::nullopt;
}

}  // namespace rvoxel::io
