#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "refine/site_map.hpp"

// The `.rvmap` format, which docs/maps.md lays out.

namespace rvoxel::site {

inline constexpr std::uint32_t kMapFormatVersion = 1;

/// Whether a file begins as a map does.
bool is_map_file(const std::filesystem::path& path);

/// Points are rounded to 1/512 of their keyframe's root voxel, and lose their times and their
/// order.
std::string map_bytes(const refine::SiteMap& map);

/// Throws an InputError that names the file, for anything but a whole and sound map.
refine::SiteMap read_map(const std::filesystem::path& path);

/// Puts the header before the content of a map, and the checksum after it.
std::string sealed(std::string_view content);

}  // namespace rvoxel::site
