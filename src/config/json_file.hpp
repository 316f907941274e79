#pragma once

#include <cstddef>
#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace rvoxel {

inline constexpr std::size_t kMaxJsonBytes = std::size_t{16} << 20;
inline constexpr std::size_t kMaxJsonDepth = 32;

/// Parses JSON with comments. Throws an InputError that starts with `origin` for bad syntax, a key
/// given twice, or content past a limit.
nlohmann::ordered_json parse_json(std::string_view text, const std::string& origin);

/// Reads a file that holds one JSON object, in UTF-8 or UTF-16, perhaps below a title. Refuses a
/// `format_version` above `newest_version`; a file without one is taken as version 1.
nlohmann::ordered_json read_json_file(const std::filesystem::path& path, int newest_version);

}  // namespace rvoxel
