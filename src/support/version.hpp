#pragma once

#include <string_view>

namespace rvoxel {

/// Such as "0.1.0".
std::string_view version();

/// The commit that was built, with "-dirty" for changed sources, or "unknown" outside git.
std::string_view commit();

}  // namespace rvoxel
