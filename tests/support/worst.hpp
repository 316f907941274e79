#pragma once

#include <algorithm>
#include <cmath>

namespace rvoxel::test {

/// The larger of two errors, or NaN if either is NaN. A running `std::max` would forget the NaN.
inline double worse(double a, double b) {
  return std::isnan(b) ? b : std::max(a, b);
}

}  // namespace rvoxel::test
