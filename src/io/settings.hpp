#pragma once

#include <rvoxel/io/source.hpp>
#include <vector>

#include "core/setting.hpp"

namespace rvoxel::io {

/// Every member of `options`, by name.
std::vector<Setting> settings_of(InputOptions& options);

}  // namespace rvoxel::io
