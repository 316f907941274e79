#include "sweep/plan/names.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "io/text/words.hpp"

namespace rvoxel::sweep {
namespace {

/// Folders with these names say what they hold, and not which recording it is.
constexpr auto kGenericFolders =
    std::to_array<std::string_view>({"bin", "clouds", "data", "lidar", "pcd", "ply", "pointclouds",
                                     "points", "scans", "velodyne", "velodynepoints"});

/// What the recording could be called, from its own name up to the topmost folder.
std::vector<std::string> possible_names(const std::filesystem::path& given) {
  std::filesystem::path path = absolute(given).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  std::error_code ignored;
  const bool is_file = !is_directory(path, ignored) && path.has_extension();
  std::vector<std::string> names = {(is_file ? path.stem() : path.filename()).string()};
  for (path = path.parent_path(); path.has_filename(); path = path.parent_path()) {
    names.push_back(path.filename().string());
  }
  while (!is_file && names.size() > 1 &&
         std::ranges::count(kGenericFolders, io::name_key(names[0])) > 0) {
    names.erase(names.begin());
  }
  return names;
}

}  // namespace

std::vector<std::string> recording_names(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::vector<std::string>> possible(paths.size());
  std::ranges::transform(paths, possible.begin(), possible_names);
  std::vector<std::string> names;
  for (const std::vector<std::string>& own : possible) {
    std::ptrdiff_t shared = 0;
    for (const std::vector<std::string>& other : possible) {
      if (other != own)
        shared = std::max(shared, std::ranges::mismatch(own, other).in1 - own.begin());
    }
    names.push_back(own[std::min(static_cast<std::size_t>(shared), own.size() - 1)]);
  }
  return names;
}

}  // namespace rvoxel::sweep
