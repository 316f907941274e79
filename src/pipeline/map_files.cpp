#include "pipeline/map_files.hpp"

#include <cmath>
#include <utility>

#include "core/setting.hpp"

namespace rvoxel::pipeline {

MapFiles::MapFiles(OutputOptions output) : output_(std::move(output)) {
  validate(Setting{"map_spacing_m", &output_.map_spacing_m, "", {0, 100}});
  const auto place = [](const std::filesystem::path& path) {
    return weakly_canonical(absolute(path));
  };
  if (!output_.map_file.empty() && !output_.planes_file.empty() &&
      place(output_.map_file) == place(output_.planes_file)) {
    throw InputError(output_.map_file.string() +
                     ": is given to both --save-map and --save-planes; give two files");
  }
  if (!output_.map_file.empty()) cloud_.emplace(output_.map_file);
  if (!output_.planes_file.empty()) planes_.emplace(output_.planes_file);
  if (cloud_ && output_.map_spacing_m > 0) recent_cells_.resize(std::size_t{1} << 22);
}

bool MapFiles::is_first_in_its_cell(const Point& point) {
  std::uint64_t hash = 0;
  for (const float coordinate_m : {point.x, point.y, point.z}) {
    const auto cell =
        static_cast<std::uint64_t>(std::llround(coordinate_m / output_.map_spacing_m));
    hash = (hash + cell + 1) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  const std::uint32_t tag = static_cast<std::uint32_t>(hash >> 32) | 1U;
  return std::exchange(recent_cells_[hash & (recent_cells_.size() - 1)], tag) != tag;
}

void MapFiles::on_scan(const SolvedScan& solved) {
  if (!cloud_ || solved.record.result.tracking == Tracking::kLost) return;
  std::vector<Point> points = solved.odometry.registered_points(solved.scan);
  if (output_.map_spacing_m > 0) {
    std::erase_if(points, [&](const Point& point) { return !is_first_in_its_cell(point); });
  }
  try {
    cloud_->add(points);
  } catch (const OutputError&) {
    cloud_.reset();  // On a full disk, the draft's room is better spent on the summary.
    throw;
  }
}

std::vector<std::string> MapFiles::finish(const Odometry& odometry, bool reached_end) {
  std::vector<std::string> warnings;
  const auto may_write = [&](const std::filesystem::path& path) {
    if (reached_end || !exists(path)) return true;
    warnings.push_back(path.string() + ": is kept as it was, because this run did not finish");
    return false;
  };
  if (cloud_ && may_write(output_.map_file)) cloud_->finish();
  if (planes_ && may_write(output_.planes_file)) planes_->finish(odometry.planes());
  return warnings;
}

}  // namespace rvoxel::pipeline
