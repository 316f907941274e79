#include "report/run_page_data.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>

namespace rvoxel::report {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

/// Writes the text directly: a JSON tree of 50,000 scans would take more memory than the map.
class ColumnWriter {
 public:
  /// `key` and `json` are our own, and need no escaping.
  void add(std::string_view key, std::string_view json) {
    fmt::format_to(std::back_inserter(text_), "{}\"{}\":{}", text_.empty() ? '{' : ',', key, json);
  }

  void add_column(std::string_view key, std::size_t size, int decimals,
                  const std::function<double(std::size_t)>& value_at) {
    add(key, "[");
    for (std::size_t i = 0; i < size; ++i) {
      if (i > 0) text_ += ',';
      const double value = value_at(i);
      text_ += std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "null";
    }
    text_ += ']';
  }

  std::string finish() && { return std::move(text_ += '}'); }

 private:
  std::string text_;
};

/// The columns `prefix` + "x", "y" and "z".
void add_positions(const std::string& prefix, std::size_t size,
                   const std::function<Eigen::Vector3d(std::size_t)>& position_m,
                   ColumnWriter& data) {
  for (int axis = 0; axis < 3; ++axis) {
    data.add_column(prefix + "xyz"[axis], size, 3,
                    [&](std::size_t i) { return position_m(i)[axis]; });
  }
}

void add_path_columns(const RunRecord& run, ColumnWriter& data) {
  add_positions(
      run.refinement ? "odometry_" : "", run.scans.size(),
      [&](std::size_t i) { return run.scans[i].result.T_world_lidar.translation(); }, data);
  if (!run.refinement) return;
  const RefinementRecord& refined = *run.refinement;
  add_positions(
      "", refined.poses.size(), [&](std::size_t i) { return refined.poses[i].translation(); },
      data);
  data.add_column("closure_earlier", refined.closures.size(), 0,
                  [&](std::size_t i) { return refined.closures[i].earlier; });
  data.add_column("closure_later", refined.closures.size(), 0,
                  [&](std::size_t i) { return refined.closures[i].later; });
  if (!run.odometry_evaluation) return;
  const std::vector<double>& errors_m = run.odometry_evaluation->errors_m;
  data.add_column("odometry_error_m", errors_m.size(), 5,
                  [&](std::size_t i) { return errors_m[i]; });
}

void add_scan_columns(const std::deque<ScanRecord>& scans, ColumnWriter& data) {
  const auto column = [&](std::string_view key, int decimals, auto value_of) {
    data.add_column(key, scans.size(), decimals,
                    [&](std::size_t i) { return static_cast<double>(value_of(scans[i])); });
  };
  using Row = const ScanRecord&;
  column("scan", 0, [](Row s) { return s.number; });
  column("tracking", 0, [](Row s) { return static_cast<int>(s.result.tracking); });
  column("recovered", 0, [](Row s) { return s.result.recovered; });
  column("points", 0, [](Row s) { return s.result.points; });
  column("matches", 0, [](Row s) { return s.result.matches; });
  column("residual_m", 4,
         [](Row s) { return s.result.matches ? s.result.residual_rms_m : kNoValue; });
  column("conditioning", 4,
         [](Row s) { return s.result.matches ? s.result.conditioning : kNoValue; });
  column("rss_mb", 1, [](Row s) { return s.rss_mb.value_or(kNoValue); });
  column("map_mb", 2, [](Row s) { return static_cast<double>(s.result.map_bytes) / kBytesPerMb; });
  data.add("modules", fmt::format("[\"{}\"]", fmt::join(kModuleNames, "\",\"")));
  for (std::size_t i = 0; i < kModuleNames.size(); ++i) {
    column(kModuleNames[i], 3, [i](Row s) { return module_ms(s)[i]; });
  }
}

void add_ground_truth_columns(const eval::Evaluation& scores, ColumnWriter& data) {
  const auto truth_m = [&](std::size_t i) -> Eigen::Vector3d {
    return scores.T_world_scored * scores.pairs.reference[i].pose.translation();
  };
  const std::size_t size = scores.errors_m.size();
  add_positions("truth_", size, truth_m, data);
  data.add_column("distance_m", size, 3, [&](std::size_t i) { return scores.distances_m[i]; });
  data.add_column("error_m", size, 5, [&](std::size_t i) { return scores.errors_m[i]; });
}

/// For each pair, the index of the scan at or next after its time.
void add_paired_scans(const RunRecord& run, ColumnWriter& data) {
  const auto time_of = [](const ScanRecord& scan) { return scan.result.time_ns; };
  data.add_column("truth_index", run.evaluation.errors_m.size(), 0, [&](std::size_t i) {
    const TimeNs time_ns = run.evaluation.pairs.estimate[i].time_ns;
    const auto scan = std::ranges::lower_bound(run.scans, time_ns, {}, time_of);
    return std::min(scan - run.scans.begin(), std::ssize(run.scans) - 1);
  });
}

std::string image_json(const TopView::Image& image) {
  const Eigen::AlignedBox2d& area = image.area_m;
  return fmt::format(
      R"({{"x":[{},{}],"y":[{},{}],"columns":{},"rows":{},"step_m":{},"cells":"{}"}})",
      area.min().x(), area.max().x(), area.min().y(), area.max().y(), image.columns, image.rows,
      TopView::kExtentStepM, image.cells);
}

}  // namespace

std::string run_page_data(const RunRecord& run, const TopView& map) {
  ColumnWriter data;
  add_scan_columns(run.scans, data);
  add_path_columns(run, data);
  add_paired_scans(run, data);
  add_ground_truth_columns(run.evaluation, data);
  if (const std::optional<TopView::Image> image = map.image()) data.add("map", image_json(*image));
  return std::move(data).finish();
}

}  // namespace rvoxel::report
