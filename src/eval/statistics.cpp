#include "eval/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::eval {

std::optional<Statistics> statistics_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::sort(values.begin(), values.end());
  const std::size_t n = values.size();
  const auto mean_of = [&](auto term) {
    double sum = 0;
    for (const double value : values) sum += term(value);
    return sum / static_cast<double>(n);
  };
  const double mean = mean_of([](double v) { return v; });
  return Statistics{
      .rmse = std::sqrt(mean_of([](double v) { return v * v; })),
      .mean = mean,
      .median = (values[(n - 1) / 2] + values[n / 2]) / 2,
      .sigma = std::sqrt(mean_of([&](double v) { return (v - mean) * (v - mean); })),
      .min = values.front(),
      .max = values.back(),
  };
}

std::optional<double> median_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace rvoxel::eval
