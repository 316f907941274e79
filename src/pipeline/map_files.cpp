#include "pipeline/map_files.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/setting.hpp"
#include "pipeline/scan_sample.hpp"

namespace rvoxel::pipeline {

MapFiles::MapFiles(OutputOptions output, bool awaits_corrections) : output_(std::move(output)) {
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
  if (!output_.planes_file.empty()) mesh_.emplace(output_.planes_file);
  if (cloud_ && awaits_corrections) spool_.emplace(output_.map_file);
  if (cloud_ && output_.map_spacing_m > 0) recent_cells_.resize(std::size_t{1} << 22);
}

template <class Kind>
void MapFiles::thin(std::vector<Kind>& points, double spacing_m) {
  if (spacing_m <= 0) return;
  std::erase_if(points, [&](const Point& point) {
    std::uint64_t hash = 0;
    for (const float coordinate_m : {point.x, point.y, point.z}) {
      const auto cell = static_cast<std::uint64_t>(std::llround(coordinate_m / spacing_m));
      hash = (hash + cell + 1) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 29;
    }
    const std::uint32_t tag = static_cast<std::uint32_t>(hash >> 32) | 1U;
    return std::exchange(recent_cells_[hash & (recent_cells_.size() - 1)], tag) == tag;
  });
}

// On a full disk, the draft's room is better spent on the summary.
void MapFiles::give_up_cloud() {
  cloud_.reset();
  spool_.reset();
}

void MapFiles::on_scan(const SolvedScan& solved) {
  const bool is_lost = solved.record.result.tracking == Tracking::kLost;
  if (!cloud_ || (is_lost && !spool_)) return;
  std::vector<Point> points = solved.odometry.registered_points(solved.scan);
  try {
    if (!spool_) {
      thin(points, output_.map_spacing_m);
      cloud_->add(points);
      return;
    }
    const std::vector<float> times_s = registered_times_s(solved, solved.scan);
    std::vector<HeldPoint> held(points.size());
    for (std::size_t i = 0; i < held.size(); ++i) held[i] = {points[i], times_s[i]};
    // The cells are finer, so that the final ones are still filled when the points have moved.
    if (!is_lost) thin(held, output_.map_spacing_m / 2);
    spool_->add(held);
    corrections_.push_back(is_lost ? std::nullopt : std::optional(Correction()));
  } catch (const OutputError&) {
    give_up_cloud();
    throw;
  }
}

void MapFiles::write_held_points(PointSpool& spool, io::CloudWriter& cloud) {
  std::ranges::fill(recent_cells_, 0);
  for (const std::optional<Correction>& correction : corrections_) {
    const std::vector<HeldPoint> held = spool.next();
    if (!correction) continue;
    std::vector<Point> points;
    points.reserve(held.size());
    for (const HeldPoint& point : held) {
      const Eigen::Vector3f p = correction->in_world(
          correction->T_lidar_odometry * Eigen::Vector3d(point.x, point.y, point.z), point.time_s);
      points.push_back({p.x(), p.y(), p.z(), point.intensity});
    }
    thin(points, output_.map_spacing_m);
    cloud.add(points);
  }
}

std::vector<std::string> MapFiles::finish(bool whole) {
  std::vector<std::string> warnings;
  const auto may_write = [&](const std::filesystem::path& path) {
    if (whole || !exists(path)) return true;
    warnings.push_back(path.string() + ": is kept as it was, because this run did not finish");
    return false;
  };
  try {
    if (cloud_ && may_write(output_.map_file)) {
      if (spool_) write_held_points(*spool_, *cloud_);
      cloud_->finish();
    }
  } catch (const OutputError&) {
    give_up_cloud();
    throw;
  }
  spool_.reset();
  if (mesh_ && may_write(output_.planes_file)) mesh_->finish(planes_);
  return warnings;
}

}  // namespace rvoxel::pipeline
