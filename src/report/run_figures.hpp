#pragma once

#include <optional>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// Of the wall time between one pose and the next, and of each module's own time.
struct TimingFigures {
  double mean_ms = 0;
  double median_ms = 0;
  double p99_ms = 0;
  double max_ms = 0;
  ModuleMs mean_module_ms = {};
  double mean_search_ms = 0;  ///< A part of `iekf_update`.
  std::optional<double> mean_refinement_ms;
};

struct TrackingCounts {
  std::size_t good = 0;
  std::size_t degraded = 0;
  std::size_t lost = 0;
  std::size_t recovered = 0;
};

/// Nothing for a run without scans.
std::optional<TimingFigures> timing_of(const std::deque<ScanRecord>& scans);

/// The same, with the refinement's time in `mean_ms`.
std::optional<TimingFigures> timing_of(const RunRecord& run);

TrackingCounts count_tracking(const std::deque<ScanRecord>& scans);

/// The largest that the map has been. Nothing for a run without scans.
std::optional<double> peak_map_mb(const std::deque<ScanRecord>& scans);

/// Such as "48 good, 3 lost".
std::string describe(const TrackingCounts& counts);

}  // namespace rvoxel::report
