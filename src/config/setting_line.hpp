#pragma once

#include <string_view>

namespace rvoxel {

/// Whether a line of text may be meant as a setting, in JSON, YAML or a command line, as opposed to
/// a title such as "Rig 3: indoors" or "Date: 2026-05-03".
bool looks_like_setting(std::string_view line);

}  // namespace rvoxel
