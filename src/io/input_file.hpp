#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace rvoxel::io {

/// A file open for reading, without a buffer. Every failure is an InputError that names it.
class InputFile {
 public:
  /// The same for two that are one file, with no change between their openings.
  using Identity = std::array<std::int64_t, 5>;

  explicit InputFile(std::filesystem::path path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  /// Reads on from the last `read`, which also works on a pipe. Returns the number of bytes, which
  /// is short only at the end of the file.
  std::size_t read(std::span<char> bytes);

  /// The same from a given place.
  std::size_t read_at(std::uint64_t offset, std::span<char> bytes) const;

  const std::filesystem::path& path() const { return path_; }

  /// A path that opens this file for as long as it is open here, even if it has been removed.
  std::filesystem::path lasting_path() const;

  std::uint64_t size() const { return size_; }
  const Identity& identity() const { return identity_; }

 private:
  std::filesystem::path path_;
  int descriptor_;
  std::uint64_t size_ = 0;
  Identity identity_ = {};
  std::uint64_t position_ = 0;  ///< Of `read`.
};

/// Enough of a file to recognise its format.
std::string first_bytes(const std::filesystem::path& path);

}  // namespace rvoxel::io
