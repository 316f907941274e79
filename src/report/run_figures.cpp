#include "report/run_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "eval/statistics.hpp"

namespace rvoxel::report {

std::optional<TimingFigures> timing_of(const std::deque<ScanRecord>& scans) {
  if (scans.empty()) return std::nullopt;
  TimingFigures figures;
  std::vector<double> wall_ms;
  for (const ScanRecord& scan : scans) {
    wall_ms.push_back(scan.wall_ms);
    figures.mean_search_ms += scan.result.times_ms.search / static_cast<double>(scans.size());
    const ModuleMs modules = module_ms(scan);
    for (std::size_t i = 0; i < modules.size(); ++i) {
      figures.mean_module_ms[i] += modules[i] / static_cast<double>(scans.size());
    }
  }
  std::sort(wall_ms.begin(), wall_ms.end());
  figures.p99_ms = wall_ms[(wall_ms.size() * 99 + 99) / 100 - 1];  // By nearest rank.
  const eval::Statistics wall = eval::statistics_of(wall_ms).value();
  figures.mean_ms = wall.mean;
  figures.median_ms = wall.median;
  figures.max_ms = wall.max;
  return figures;
}

std::optional<TimingFigures> timing_of(const RunRecord& run) {
  std::optional<TimingFigures> figures = timing_of(run.scans);
  if (!figures || !run.refinement) return figures;
  const auto scans = static_cast<double>(run.scans.size());
  figures->mean_ms += run.refinement->solving_ms / scans;
  figures->mean_refinement_ms = (run.refinement->keeping_ms + run.refinement->solving_ms) / scans;
  return figures;
}

TrackingCounts count_tracking(const std::deque<ScanRecord>& scans) {
  TrackingCounts counts;
  for (const ScanRecord& scan : scans) {
    if (scan.result.tracking == Tracking::kGood) ++counts.good;
    if (scan.result.tracking == Tracking::kDegraded) ++counts.degraded;
    if (scan.result.tracking == Tracking::kLost) ++counts.lost;
    if (scan.result.recovered) ++counts.recovered;
  }
  return counts;
}

std::optional<double> peak_map_mb(const std::deque<ScanRecord>& scans) {
  if (scans.empty()) return std::nullopt;
  std::size_t bytes = 0;
  for (const ScanRecord& scan : scans) bytes = std::max(bytes, scan.result.map_bytes);
  return static_cast<double>(bytes) / kBytesPerMb;
}

std::string describe(const TrackingCounts& counts) {
  std::string text = fmt::format("{} good", counts.good);
  if (counts.degraded > 0) text += fmt::format(", {} degraded", counts.degraded);
  if (counts.lost > 0) text += fmt::format(", {} lost", counts.lost);
  if (counts.recovered > 0) text += fmt::format("; {} needed a wider search", counts.recovered);
  return text;
}

}  // namespace rvoxel::report
