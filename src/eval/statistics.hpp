#pragma once

#include <optional>
#include <vector>

namespace rvoxel::eval {

struct Statistics {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double sigma = 0;  ///< Of the population, as evo's.
  double min = 0;
  double max = 0;
};

/// Nothing for no values.
std::optional<Statistics> statistics_of(std::vector<double> values);

}  // namespace rvoxel::eval
