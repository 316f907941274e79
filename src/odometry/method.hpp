#pragma once

#include <rvoxel/core/options.hpp>
#include <string>
#include <vector>

namespace rvoxel {

/// The names that `--method` takes.
std::vector<std::string> method_names();

/// Applies the method called `name`, which is one of `method_names`.
void apply_named_method(const std::string& name, OdometryOptions& options);

}  // namespace rvoxel
