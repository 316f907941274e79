#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace rvoxel::sweep {

/// Tells whether something has changed by accident (64-bit FNV-1a). It is no defence against
/// intent.
class Digest {
 public:
  Digest& add(std::string_view bytes);

  /// A file's bytes; nothing for one that cannot be read.
  Digest& add_content(const std::filesystem::path& file);

  /// Names, sizes and times of a file or of all below a folder, except those below `ignored`.
  /// Recordings are too large to read just for this.
  Digest& add_listing(const std::filesystem::path& path, const std::filesystem::path& ignored);

  std::uint64_t value() const { return state_; }
  std::string text() const;

 private:
  std::uint64_t state_ = 0xcbf29ce484222325;
};

}  // namespace rvoxel::sweep
