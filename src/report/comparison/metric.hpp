#pragma once

#include <array>

namespace rvoxel::report {

/// One figure of a run. Lower is better for all of them.
struct Metric {
  enum class Kind : unsigned char { kAccuracy, kWallTime, kCpuTime, kMemory };

  const char* id;  ///< Of its table.
  const char* key;
  const char* name;
  const char* unit;
  int decimals;
  Kind kind = Kind::kAccuracy;
};

inline constexpr Metric kAte{"ate", "ate_rmse_m", "ATE RMSE", "m", 3};
inline constexpr Metric kPaperAte{"ate-paper", "ate_paper_protocol_m",
                                  "ATE RMSE by the paper's protocol", "m", 3};
inline constexpr Metric kDrift{"drift", "kitti_translation_percent", "KITTI drift, translation",
                               "%", 3};
inline constexpr Metric kTurnDrift{"drift-rotation", "kitti_rotation_deg_per_100m",
                                   "KITTI drift, rotation", "°/100 m", 3};
inline constexpr Metric kRpe{"rpe", "rpe_rmse_m", "RPE RMSE", "m", 4};
inline constexpr Metric kEndToEnd{"end-to-end", "end_to_end_m", "End-to-end error", "m", 3};
inline constexpr Metric kThickness{"thickness", "thickness_m", "Surface thickness", "m", 4};
inline constexpr Metric kWallTime{"time", "mean_ms", "Time per scan",
                                  "ms",   2,         Metric::Kind::kWallTime};
inline constexpr Metric kCpuTime{"cpu-time", "cpu_ms", "CPU time per scan",
                                 "ms",       2,        Metric::Kind::kCpuTime};
inline constexpr Metric kMemory{"memory", "peak_rss_mb",        "Peak memory", "MB",
                                0,        Metric::Kind::kMemory};

/// It gets no verdict: each run's value depends on the other runs, so their spread is misleading.
inline constexpr Metric kRepeatDistance{"repeat-distance", "repeat_distance_m",
                                        "Distance between repeats", "m", 3};

/// Those on which methods get a verdict.
inline constexpr std::array kComparedMetrics = {
    kAte, kPaperAte, kDrift, kTurnDrift, kRpe, kEndToEnd, kThickness, kCpuTime, kWallTime, kMemory};

}  // namespace rvoxel::report
