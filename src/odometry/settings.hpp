#pragma once

#include <rvoxel/core/options.hpp>
#include <vector>

#include "core/setting.hpp"

namespace rvoxel {

/// Every member of `options`, by name.
std::vector<Setting> settings_of(OdometryOptions& options);

/// Throws an InputError that names the setting which is out of range or at odds with another.
void validate(const OdometryOptions& options);

}  // namespace rvoxel
