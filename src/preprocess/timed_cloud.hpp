#pragma once

#include <vector>

#include "core/cloud.hpp"

namespace rvoxel::preprocess {

/// A scan's first and last instant, in seconds from its stamp.
struct TimeSpan {
  float first_s = 0;
  float last_s = 0;

  float duration_s() const { return last_s - first_s; }
  float middle_s() const { return (first_s + last_s) / 2; }
};

/// Points with their times, which lie within the span.
struct TimedCloud : TimeSpan {
  Cloud points;
  std::vector<float> times_s;  ///< Empty if there is nothing to deskew.

  TimeSpan span() const { return {first_s, last_s}; }
  bool has_times() const { return !times_s.empty(); }

  /// Leaves at most `most` of the points, taken at even steps. Zero leaves all.
  void thin(int most) {
    const auto count = static_cast<std::size_t>(most);
    const std::size_t size = points.size();
    if (count == 0 || size <= count) return;
    const std::size_t step = (size << 16) / count;  // In fixed point, to spare a division a point.
    for (std::size_t i = 0; i < count; ++i) move(i * step >> 16, i);
    shrink(count);
  }

  void scale_times(float factor) {
    if (factor == 1) return;
    first_s *= factor;
    last_s *= factor;
    for (float& time_s : times_s) time_s *= factor;
  }

  void drop_nearer_than(float range_m) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const float x = points.x[i], y = points.y[i], z = points.z[i];
      if (x * x + y * y + z * z >= range_m * range_m) move(i, kept++);
    }
    shrink(kept);
  }

 private:
  void move(std::size_t from, std::size_t to) {
    points.set(to, points.x[from], points.y[from], points.z[from]);
    if (has_times()) times_s[to] = times_s[from];
  }

  void shrink(std::size_t size) {
    points.resize(size);
    if (has_times()) times_s.resize(size);
  }
};

}  // namespace rvoxel::preprocess
