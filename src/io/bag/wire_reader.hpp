#pragma once

#include <cstdint>
#include <string_view>

#include "io/bytes.hpp"

namespace rvoxel::io {

enum class Encoding {
  kRos1,  ///< Packed and little-endian. The records of ROS 1 bags and of MCAP are written so too.
  kCdr,   ///< ROS 2: aligned, after a four-byte header that tells the version and the byte order.
  kDatagram,  ///< A sensor's packet, as it was sent.
  kOther,
};

/// Reads serialised values in turn. Throws DamageError rather than read past the end.
class WireReader {
 public:
  explicit WireReader(std::string_view data, Encoding encoding = Encoding::kRos1);

  template <class T>
  T read() {
    const std::size_t alignment = is_xcdr2_ ? std::min<std::size_t>(sizeof(T), 4) : sizeof(T);
    if (aligned_) bytes((alignment - position_ % alignment) % alignment);
    return load<T>(bytes(sizeof(T)).data(), big_endian_);
  }

  /// The length of a sequence of structures. XCDR2 puts its size in bytes before that.
  std::uint32_t structure_count() {
    if (is_xcdr2_) read<std::uint32_t>();
    return read<std::uint32_t>();
  }

  std::string_view bytes(std::size_t count);

  /// Bytes that follow their 32-bit count.
  std::string_view counted_bytes() { return bytes(read<std::uint32_t>()); }

  /// The same, without CDR's closing zero.
  std::string_view text();

  std::string_view rest() const { return data_.substr(position_); }
  std::size_t position() const { return position_; }
  bool aligned() const { return aligned_; }
  bool big_endian() const { return big_endian_; }

 private:
  std::string_view data_;
  std::size_t position_ = 0;
  bool aligned_;
  bool big_endian_ = false;
  bool is_xcdr2_ = false;
};

}  // namespace rvoxel::io
