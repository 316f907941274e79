#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "report/comparison/comparison.hpp"

namespace rvoxel::sweep {

/// How much worse than its baseline a figure may be.
struct Tolerance {
  double percent = 0;
  double absolute = 0;

  double limit(double baseline) const { return baseline * (1 + percent / 100) + absolute; }
};

inline constexpr double kLeastFalseAlarmPercent = 0.001;
inline constexpr double kMostFalseAlarmPercent = 50;

/// The figures that later sweeps are held to.
struct Baseline {
  /// By figure. One without a tolerance is not checked.
  std::map<std::string, Tolerance> tolerances;
  /// By job. "scans" and "pairs" are among the figures, and may never fall.
  std::map<std::string, report::Figures> runs;
  /// The jobs that were repeated, with each repeat's figures. These are not among `runs`.
  report::Runs repeats = {};
  /// Of the sweeps in which nothing has changed but the repeats, so many may fail.
  double false_alarm_percent = 1;
};

/// No runs yet, and tolerances for accuracy and memory. Time depends too much on the machine.
Baseline new_baseline();

/// Takes "KEY=5%", "KEY=0.01", "KEY=5%+0.01" or "KEY=off". Throws InputError.
void set_tolerance(Baseline& baseline, const std::string& assignment);

/// Replaces the runs, and keeps the tolerances. Throws InputError for too few repeats.
void record_runs(Baseline& baseline, const std::vector<report::RunResult>& results);

/// Throws InputError.
Baseline read_baseline(const std::filesystem::path& path);

void write_baseline(const std::filesystem::path& path, const Baseline& baseline);

}  // namespace rvoxel::sweep
