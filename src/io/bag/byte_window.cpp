#include "io/bag/byte_window.hpp"

#include <fmt/format.h>
#include <libdeflate.h>

#include "io/damage.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {

void ByteWindow::require(std::uint64_t offset, std::uint64_t count) const {
  const std::uint64_t left = size_ - std::min(offset, size_);
  if (offset <= size_ && count <= left) return;
  throw DamageError(fmt::format("a record claims {} bytes where {} are left", count, left));
}

std::string_view ByteWindow::read(std::uint64_t offset, std::uint64_t count) {
  require(offset, count);
  if (chunk_) return {chunk_->data() + offset, count};
  if (offset < buffer_begin_ || offset + count > buffer_end_) {
    constexpr std::uint64_t kReadAhead = 4096;
    const std::uint64_t wanted = std::max(count, kReadAhead);
    if (buffer_.size() < wanted) buffer_.resize(wanted);
    buffer_begin_ = offset;
    buffer_end_ = offset + file_->read_at(offset, {buffer_.data(), wanted});
    if (offset + count > buffer_end_) throw DamageError("it has shrunk while being read");
  }
  return {buffer_.data() + (offset - buffer_begin_), count};
}

std::string_view ByteWindow::read_up_to(std::uint64_t offset, std::uint64_t count) {
  return read(offset, std::min(count, size_ - std::min(offset, size_)));
}

std::uint32_t ByteWindow::crc(std::uint64_t offset, std::uint64_t count) {
  std::uint32_t sum = 0;
  for (std::uint64_t done = 0; done < count; done += kMiB) {
    const std::string_view piece = read(offset + done, std::min<std::uint64_t>(count - done, kMiB));
    sum = libdeflate_crc32(sum, piece.data(), piece.size());
  }
  return sum;
}

}  // namespace rvoxel::io
