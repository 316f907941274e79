#pragma once

#include <cstdint>
#include <string_view>

#include "io/bytes.hpp"

namespace rvoxel::io {

enum class Encoding {
  kRos1,  ///< Packed and little-endian. The records of ROS 1 bags and of MCAP are written so too.
  kCdr,   ///< ROS 2: aligned, in either byte order, after a four-byte header.
  kOther,
};

/// Reads serialised values in turn. Throws DamageError rather than read past the end.
class WireReader {
 public:
  explicit WireReader(std::string_view data, Encoding encoding = Encoding::kRos1);

  template <class T>
  T read() {
    if (aligned_) bytes((sizeof(T) - position_ % sizeof(T)) % sizeof(T));
    return load<T>(bytes(sizeof(T)).data(), big_endian_);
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
};

}  // namespace rvoxel::io
