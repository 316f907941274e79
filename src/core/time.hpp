#pragma once

#include <chrono>
#include <cmath>
#include <rvoxel/core/scan.hpp>

namespace rvoxel {

inline constexpr TimeNs kNsPerSecond = 1'000'000'000;

/// For durations: a double cannot hold an absolute stamp to the nanosecond.
inline double to_seconds(TimeNs duration_ns) {
  return static_cast<double>(duration_ns) / kNsPerSecond;
}

inline TimeNs to_nanoseconds(double duration_s) {
  return std::llround(duration_s * kNsPerSecond);
}

/// Measures wall time.
class Stopwatch {
 public:
  double elapsed_ms() const { return Milliseconds(Clock::now() - start_).count(); }

  /// The time since the start or the last lap.
  double lap_ms() {
    const Clock::time_point previous = start_;
    start_ = Clock::now();
    return Milliseconds(start_ - previous).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Milliseconds = std::chrono::duration<double, std::milli>;
  Clock::time_point start_ = Clock::now();
};

}  // namespace rvoxel
