#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/time.hpp"

namespace rvoxel::sim {

static_assert(std::endian::native == std::endian::little,
              "values are written as they lie in memory");

/// Serialises as ROS 1 does, in messages and in a bag's records alike: no padding, and a 32-bit
/// length before anything that has none of its own.
class Ros1Bytes {
 public:
  template <typename... Values>
  Ros1Bytes& put(const Values&... values) {
    (bytes_.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
    return *this;
  }

  Ros1Bytes& put_count(std::size_t count) { return put(static_cast<std::uint32_t>(count)); }

  Ros1Bytes& put_text(std::string_view text) {
    put_count(text.size()).bytes_.append(text);
    return *this;
  }

  Ros1Bytes& put_time(TimeNs time_ns) {
    return put(static_cast<std::uint32_t>(time_ns / kNsPerSecond),
               static_cast<std::uint32_t>(time_ns % kNsPerSecond));
  }

  /// One `name=value` of a record's header.
  Ros1Bytes& put_field(const std::string& name, const std::string& value) {
    return put_text(name + "=" + value);
  }

  const std::string& str() const { return bytes_; }

 private:
  std::string bytes_;
};

}  // namespace rvoxel::sim
