#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rvoxel {

/// The data sets that have a file in `configs/`, sorted.
std::vector<std::string> preset_names();

/// The content of that file. `name` is one of `preset_names`.
std::string_view preset_text(const std::string& name);

}  // namespace rvoxel
