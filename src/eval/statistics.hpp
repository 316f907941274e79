#pragma once

#include <optional>
#include <rvoxel/eval/evaluation.hpp>
#include <vector>

namespace rvoxel::eval {

/// Nothing for no values.
std::optional<Statistics> statistics_of(std::vector<double> values);

/// The upper one of two middle values. Nothing for no values.
std::optional<double> median_of(std::vector<double> values);

}  // namespace rvoxel::eval
