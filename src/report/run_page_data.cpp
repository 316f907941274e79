#include "report/run_page_data.hpp"

#include <fmt/format.h>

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

void add_scan_columns(const std::deque<ScanRecord>& scans, ColumnWriter& data) {
  const auto column = [&](std::string_view key, int decimals, auto value_of) {
    data.add_column(key, scans.size(), decimals,
                    [&](std::size_t i) { return static_cast<double>(value_of(scans[i])); });
  };
  using Row = const ScanRecord&;
  column("scan", 0, [](Row s) { return s.number; });
  column("x", 3, [](Row s) { return s.result.T_world_lidar.translation().x(); });
  column("y", 3, [](Row s) { return s.result.T_world_lidar.translation().y(); });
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
  data.add_column("truth_x", size, 3, [&](std::size_t i) { return truth_m(i).x(); });
  data.add_column("truth_y", size, 3, [&](std::size_t i) { return truth_m(i).y(); });
  data.add_column("distance_m", size, 3, [&](std::size_t i) { return scores.distances_m[i]; });
  data.add_column("error_m", size, 5, [&](std::size_t i) { return scores.errors_m[i]; });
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
  add_ground_truth_columns(run.evaluation, data);
  if (const std::optional<TopView::Image> image = map.image()) data.add("map", image_json(*image));
  return std::move(data).finish();
}

}  // namespace rvoxel::report
