#pragma once

#include <array>
#include <cstddef>

#include "core/time.hpp"

namespace rvoxel::map {

enum class Phase { kPlaneUpdate, kCovarianceUpdate, kRansac, kPlaneCheck, kOther };

/// Splits a thread's time among the phases of the map update. Reading the clock costs as much as
/// the shortest phases, so only a sample of the voxels is timed.
class PhaseTimer {
 public:
  void start(bool timed) {
    timed_ = timed;
    if (timed_) watch_.lap_ms();
  }

  /// Gives the time since the last call to `phase`.
  void finish(Phase phase) {
    if (timed_) totals_ms_[static_cast<std::size_t>(phase)] += watch_.lap_ms();
  }

  /// The time of each phase since the last call.
  std::array<double, 5> take_ms() {
    const std::array<double, 5> totals = totals_ms_;
    totals_ms_ = {};
    return totals;
  }

 private:
  Stopwatch watch_;
  std::array<double, 5> totals_ms_ = {};
  bool timed_ = false;
};

}  // namespace rvoxel::map
