#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rvoxel::sweep {

/// The tables' names for recordings that were given by these paths. `walk.bag` and `walk/scans` are
/// both "walk". Those that would share a name get that of the folder in which their paths part.
std::vector<std::string> recording_names(const std::vector<std::filesystem::path>& paths);

}  // namespace rvoxel::sweep
