#include "clouds/cloud_file.hpp"

#include <algorithm>
#include <utility>

namespace rvoxel::clouds {

CloudFile::CloudFile(std::filesystem::path path, double spacing_m)
    : path_(std::move(path)), spacing_m_(spacing_m), writer_(io::make_cloud_writer(path_)) {
  if (spacing_m >= kLeastSpacingM) cells_.emplace(spacing_m, path_);
}

void CloudFile::begin(io::CloudTraits traits, const std::optional<GeoOrigin>& origin) {
  if (origin && io::names_las(path_)) {
    T_earth_world_ = wgs84::T_earth_local(wgs84::place_of(*origin));
    traits.zone = zone_.emplace(wgs84::place_of(*origin));
    traits.has_heights = origin->has_height;
    traits.start_m = in_file(traits.start_m);
  }
  writer_->begin(traits);
}

Eigen::Vector3d CloudFile::in_file(const Eigen::Vector3d& p_world_m) {
  constexpr double kPatchM = 32;  // The Earth curves by under 0.1 mm across it.
  constexpr std::size_t kMostPatches = 1 << 14;
  if (!zone_) return p_world_m;
  if (patches_.size() > kMostPatches) patches_.clear();
  const Eigen::Array3d patch = (p_world_m / kPatchM).array().round();
  const Eigen::Array3i index = patch.cast<int>();
  auto& linear = patches_[cell_key(index[0], index[1], index[2])];
  if (!linear) {
    const Eigen::Vector3d centre_m = kPatchM * patch;
    const auto project_m = [&](const Eigen::Vector3d& shift_m) {
      return zone_->project_m(wgs84::place_at(T_earth_world_ * (centre_m + shift_m)));
    };
    Eigen::AffineCompact3d map;
    map.translation() = project_m(Eigen::Vector3d::Zero());
    for (int k = 0; k < 3; ++k) {
      map.linear().col(k) = project_m(Eigen::Vector3d::Unit(k)) - map.translation();
    }
    linear = map * Eigen::Translation3d(-centre_m);
  }
  return *linear * p_world_m;
}

// Otherwise the file's rounding would take a point at a cell's face into the next cell.
Eigen::Vector3d CloudFile::kept_inside_cell(Eigen::Vector3d p_m, const Eigen::Array3d& cell) const {
  constexpr double kLeastMarginM = 1e-6;
  for (int k = 0; k < 3; ++k) {
    const double margin_m = std::min(writer_->rounding_m(p_m[k]) + kLeastMarginM, spacing_m_ / 4);
    const double face_m = cell[k] * spacing_m_;
    p_m[k] = std::clamp(p_m[k], face_m + margin_m, face_m + spacing_m_ - margin_m);
  }
  return p_m;
}

void CloudFile::add(const PlacedScan& scan) {
  std::vector<io::MapPoint> kept;
  for (const ScanPoint& point : scan.points) {
    Eigen::Vector3d p_m = in_file(scan.T_world_lidar * point.p_m());
    if (cells_) {
      if (!cells_->take(p_m)) continue;
      p_m = kept_inside_cell(p_m, cells_->cell_of(p_m));
    }
    kept.push_back({p_m, point.intensity, point.time_s});
  }
  if (cells_) cells_->keep_to_budget();
  writer_->add(kept, scan.time_ns, scan.number);
}

}  // namespace rvoxel::clouds
