#pragma once

#include <cstddef>
#include <vector>

#include <rvoxel/core/trajectory.hpp>

namespace rvoxel::eval {

/// Where a trajectory moves as no vehicle does. Rows count from 0, and are in order.
struct Jumps {
  /// The rows that leave the path for a moment.
  std::vector<std::size_t> spikes;
  double largest_spike_m = 0;
  /// The rows from which on the path stays displaced.
  std::vector<std::size_t> shifts;
  double largest_shift_m = 0;
};

/// Looks at this trajectory alone, so every estimate is scored against the same samples.
Jumps find_jumps(const Trajectory& trajectory);

/// `rows` must be in order.
std::vector<StampedPose> without_rows(const std::vector<StampedPose>& poses,
                                      const std::vector<std::size_t>& rows);

}  // namespace rvoxel::eval
