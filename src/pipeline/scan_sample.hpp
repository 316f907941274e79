#pragma once

#include <vector>

#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// So many of the scan's points, spread over all of it, that up to about `count` get registered.
Scan sample_of(const SolvedScan& solved, std::size_t count);

/// The times from the stamp that go with `Odometry::registered_points` of `scan`, or else zeros.
std::vector<float> registered_times_s(const SolvedScan& solved, const Scan& scan);

/// Up to about `count` of the scan's registered points, spread over all of it.
std::vector<Point> registered_sample(const SolvedScan& solved, std::size_t count);

}  // namespace rvoxel::pipeline
