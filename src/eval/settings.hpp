#pragma once

#include <rvoxel/eval/options.hpp>
#include <vector>

#include "core/setting.hpp"

namespace rvoxel::eval {

/// Every member of `options`, by name.
std::vector<Setting> settings_of(EvalOptions& options);

}  // namespace rvoxel::eval
