#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "io/bag/byte_window.hpp"

namespace rvoxel::io {

inline constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

/// Decompresses a stream piece by piece.
class Decompressor {
 public:
  virtual ~Decompressor() = default;

  /// Takes from the front of `input`, and returns how much of `output` it has filled. Throws
  /// DamageError for corrupt data.
  virtual std::size_t step(std::string_view& input, std::span<char> output) = 0;
};

/// `method` is "bz2", "lz4" or "zstd". Throws InputError for any other.
std::unique_ptr<Decompressor> make_decompressor(std::string_view method);

/// As much as `input` gives, which may be cut short. Memory follows what comes out, not what a
/// header claims. Throws DamageError for corrupt data, or for more than `most_bytes`.
std::string decompress(std::string_view method, std::string_view input, std::size_t most_bytes);

/// The same for `size` bytes of a file from `offset` on, of which it holds only a piece at a time.
std::string decompress(std::string_view method, ByteWindow& file, std::uint64_t offset,
                       std::uint64_t size, std::size_t most_bytes);

}  // namespace rvoxel::io
