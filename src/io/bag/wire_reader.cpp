#include "io/bag/wire_reader.hpp"

#include <fmt/core.h>

#include "io/damage.hpp"

namespace rvoxel::io {

WireReader::WireReader(std::string_view data, Encoding encoding)
    : data_(data), aligned_(encoding == Encoding::kCdr) {
  if (!aligned_) return;
  const std::string_view header = bytes(4);
  if (header[0] != 0 || (header[1] != 0 && header[1] != 1)) {
    throw DamageError("it is not in plain CDR encoding");
  }
  big_endian_ = header[1] == 0;
  data_.remove_prefix(header.size());
  position_ = 0;
}

std::string_view WireReader::bytes(std::size_t count) {
  if (count > rest().size()) {
    throw DamageError(
        fmt::format("a value claims {} bytes where {} are left", count, rest().size()));
  }
  position_ += count;
  return data_.substr(position_ - count, count);
}

std::string_view WireReader::text() {
  std::string_view characters = counted_bytes();
  if (characters.ends_with('\0')) characters.remove_suffix(1);
  return characters;
}

}  // namespace rvoxel::io
