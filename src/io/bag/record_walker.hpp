#pragma once

#include <functional>

#include "io/bag/chunk_cache.hpp"
#include "io/bag/record_syntax.hpp"

namespace rvoxel::io {

struct RecordFileState {
  BagOrigin origin;
  InputFile file;
  std::unique_ptr<RecordSyntax> syntax;
  ChunkCache cache = ChunkCache(origin.spools.spool_of(file));
};

/// Walks through a file's records, into its chunks and, with a warning, past damaged ones.
class RecordWalker {
 public:
  using Visit = std::function<bool(ByteWindow&, const Record&)>;
  using ChannelFilter = std::function<bool(std::uint32_t)>;

  /// Chunks whose index names no `wanted` channel are not unpacked. Without a filter, all are.
  RecordWalker(RecordFileState& state, ChannelFilter wanted);

  /// Walks on until `visit` returns true. False at the end.
  bool find(const Visit& visit);

 private:
  bool step(const Visit& visit);
  bool is_wanted(const Record& chunk);
  std::optional<Record> wanted_chunk_after(const Record& chunk);

  RecordFileState& state_;
  ChannelFilter wanted_;
  ByteWindow file_;
  std::uint64_t next_in_file_;
  std::uint64_t place_ = 0;  ///< Of the current record, or of the chunk that holds it.
  std::uint64_t plain_chunk_end_ = 0;
  ByteWindow chunk_;
  std::uint64_t next_in_chunk_ = 0;
  bool ended_ = false;
};

}  // namespace rvoxel::io
