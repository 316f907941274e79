#pragma once

#include <memory>
#include <optional>

#include "clouds/cell_set.hpp"
#include "clouds/placed_scan.hpp"
#include "io/survey/cloud_writer.hpp"

namespace rvoxel::clouds {

/// A spacing below this keeps all points.
inline constexpr double kLeastSpacingM = 1e-3;

/// One saved cloud. It keeps the first point of each cell, in the file's own coordinates.
class CloudFile {
 public:
  /// Throws InputError for a file that could not be written in the end.
  CloudFile(std::filesystem::path path, double spacing_m);

  /// Call once, before the first scan. With an `origin`, a LAS file is in UTM.
  void begin(io::CloudTraits traits, const std::optional<GeoOrigin>& origin = {});

  void add(const PlacedScan& scan);
  void finish() { writer_->finish(); }

  const std::filesystem::path& path() const { return path_; }

 private:
  Eigen::Vector3d in_file(const Eigen::Vector3d& p_world_m);
  Eigen::Vector3d kept_inside_cell(Eigen::Vector3d p_m, const Eigen::Array3d& cell) const;

  std::filesystem::path path_;
  double spacing_m_;
  std::unique_ptr<io::CloudWriter> writer_;
  std::optional<CellSet> cells_;
  std::optional<wgs84::UtmZone> zone_;
  Pose T_earth_world_ = Pose::Identity();
  /// The projection, linearised for each patch of the world that was met lately.
  CellHash<std::optional<Eigen::AffineCompact3d>> patches_;
};

}  // namespace rvoxel::clouds
