#pragma once

#include <span>
#include <string_view>

namespace rvoxel {

/// A file that CMake's `rvoxel_embed_files` built into the program.
struct EmbeddedFile {
  std::string_view name;  ///< Without its folder.
  std::string_view text;
};

using EmbeddedFiles = std::span<const EmbeddedFile>;

/// Throws std::logic_error if there is no such file.
std::string_view embedded_text(EmbeddedFiles files, std::string_view name);

}  // namespace rvoxel
