#include "run/map_files.hpp"

#include <cmath>
#include <utility>

namespace rvoxel::run {

MapFiles::MapFiles(MapRequest request) : request_(std::move(request)) {
  const auto place = [](const std::filesystem::path& path) {
    return weakly_canonical(absolute(path));
  };
  if (!request_.cloud_file.empty() && !request_.planes_file.empty() &&
      place(request_.cloud_file) == place(request_.planes_file)) {
    throw InputError(request_.cloud_file.string() +
                     ": is given to both --save-map and --save-planes; give two files");
  }
  if (!request_.cloud_file.empty()) cloud_.emplace(request_.cloud_file);
  if (!request_.planes_file.empty()) planes_.emplace(request_.planes_file);
  if (cloud_ && request_.spacing_m > 0) recent_cells_.resize(std::size_t{1} << 22);
}

bool MapFiles::is_first_in_its_cell(const Point& point) {
  std::uint64_t hash = 0;
  for (const float coordinate_m : {point.x, point.y, point.z}) {
    const auto cell = static_cast<std::uint64_t>(std::llround(coordinate_m / request_.spacing_m));
    hash = (hash + cell + 1) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  const std::uint32_t tag = static_cast<std::uint32_t>(hash >> 32) | 1U;
  return std::exchange(recent_cells_[hash & (recent_cells_.size() - 1)], tag) != tag;
}

void MapFiles::add(const Odometry& odometry, const Scan& scan, const ScanResult& result) {
  if (!cloud_ || result.tracking == Tracking::kLost) return;
  std::vector<Point> points = odometry.registered_points(scan);
  if (request_.spacing_m > 0) {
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
  if (cloud_ && may_write(request_.cloud_file)) cloud_->finish();
  if (planes_ && may_write(request_.planes_file)) planes_->finish(odometry.planes());
  return warnings;
}

}  // namespace rvoxel::run
