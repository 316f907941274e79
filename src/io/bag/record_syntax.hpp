#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/bag/bag_file.hpp"
#include "io/bag/byte_window.hpp"

namespace rvoxel::io {

/// The outline of a record, read without its body.
struct Record {
  enum class Kind {
    kMessage,
    kDefinition,  ///< Of a channel or a type.
    /// Records to unpack or to check. A plain chunk without a CRC is kOther, and ends where its
    /// records begin.
    kChunk,
    kChunkIndex,  ///< Follows a chunk, once for each channel in it.
    kEnd,         ///< No message follows.
    kOther,
  };

  Kind kind = Kind::kOther;
  std::uint8_t opcode = 0;
  std::uint32_t channel = 0;
  TimeNs arrival_ns = 0;
  std::uint64_t start = 0;
  /// The offset of its data. That runs to `end`, where the next record is.
  std::uint64_t body = 0;
  std::uint64_t end = 0;
  std::string compression;  ///< Empty for none.
  std::uint32_t crc = 0;    ///< Of a chunk's records; 0 for none.
  /// Of a chunk's records, unless the recorder never came back to write it.
  std::optional<std::uint64_t> plain_size;
};

/// What sets ROS 1 bags and MCAP apart. Both are sequences of records, some packed in chunks, with
/// an index at the end. Every method may throw DamageError.
class RecordSyntax {
 public:
  virtual ~RecordSyntax() = default;

  virtual std::string_view format() const = 0;
  virtual std::uint64_t first_record() const = 0;

  /// Only a chunk may end beyond the bytes, so that a part of it can be saved.
  virtual Record parse(ByteWindow& bytes, std::uint64_t offset) const = 0;

  virtual void define(ByteWindow& bytes, const Record& record, BagContents& contents) = 0;

  /// False for a file that is complete, but was written without an index.
  virtual bool read_index(ByteWindow& file, BagContents& contents) = 0;
};

/// Reads the index, or without one the whole file.
std::unique_ptr<BagFile> open_record_file(const BagOrigin& origin,
                                          std::unique_ptr<RecordSyntax> syntax);

}  // namespace rvoxel::io
