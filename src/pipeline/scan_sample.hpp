#pragma once

#include <vector>

#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// Up to about `count` of the scan's registered points, spread over all of it.
std::vector<Point> registered_sample(const SolvedScan& solved, std::size_t count);

}  // namespace rvoxel::pipeline
