#include "io/bag/wire_reader.hpp"

#include <fmt/format.h>

#include "io/damage.hpp"

namespace rvoxel::io {

WireReader::WireReader(std::string_view data, Encoding encoding)
    : data_(data), aligned_(encoding == Encoding::kCdr) {
  if (!aligned_) return;
  const std::string_view header = bytes(4);
  // The identifiers of DDS-XTypes, in pairs of which the first is big-endian.
  constexpr int kCdr = 0;
  constexpr int kXcdr2 = 6;
  constexpr int kLastKnown = 10;
  const int kind = static_cast<unsigned char>(header[1]) & ~1;
  if (header[0] != 0 || kind > kLastKnown) throw DamageError("it is not in a CDR encoding");
  if (kind != kCdr && kind != kXcdr2) {
    throw InputError(fmt::format(
        "is encoded as {}, which rvoxel does not read; record the bag with plain CDR or XCDR2",
        kind > kXcdr2 ? "XCDR2 with extensible types" : "a CDR parameter list or XML"));
  }
  is_xcdr2_ = kind == kXcdr2;
  big_endian_ = header[1] % 2 == 0;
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
