#pragma once

#include <optional>
#include <rvoxel/eval/evaluation.hpp>
#include <vector>

namespace rvoxel::eval {

/// Nothing for no values.
std::optional<Statistics> statistics_of(std::vector<double> values);

}  // namespace rvoxel::eval
