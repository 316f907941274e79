#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/input_file.hpp"

namespace rvoxel::io {

/// Any range of a file, or of a chunk in memory. Of a file it holds only the range last asked for.
class ByteWindow {
 public:
  ByteWindow() = default;
  explicit ByteWindow(const InputFile& file) : file_(&file), size_(file.size()) {}
  explicit ByteWindow(std::shared_ptr<const std::string> chunk)
      : chunk_(std::move(chunk)), size_(chunk_->size()) {}

  std::uint64_t size() const { return size_; }

  /// Throws DamageError unless the range is there.
  void require(std::uint64_t offset, std::uint64_t count) const;

  /// The same, and returns it. The view lasts until the next call.
  std::string_view read(std::uint64_t offset, std::uint64_t count);

  /// The same, but stops at the end.
  std::string_view read_up_to(std::uint64_t offset, std::uint64_t count);

  /// The CRC-32 of a range.
  std::uint32_t crc(std::uint64_t offset, std::uint64_t count);

 private:
  const InputFile* file_ = nullptr;
  std::shared_ptr<const std::string> chunk_;
  std::uint64_t size_ = 0;
  std::string buffer_;
  std::uint64_t buffer_begin_ = 0;
  std::uint64_t buffer_end_ = 0;
};

}  // namespace rvoxel::io
