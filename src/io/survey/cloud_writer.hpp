#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <memory>
#include <optional>
#include <rvoxel/core/scan.hpp>
#include <span>
#include <string>

#include "support/earth.hpp"

namespace rvoxel::io {

struct MapPoint {
  Eigen::Vector3d p_m;
  float intensity = 0;
  float time_s = 0;  ///< From its scan's stamp.
};

/// What a file's header must know before the first point.
struct CloudTraits {
  Eigen::Vector3d start_m = Eigen::Vector3d::Zero();  ///< The first scan's position.
  double reach_m = 0;                                 ///< How far from there the sensor gets.
  float greatest_intensity = 0;
  bool has_times = false;  ///< LAS always has them.
  std::optional<wgs84::UtmZone> zone = {};
  bool has_heights = true;  ///< Above the ellipsoid, if there is a zone.

  /// Floats are coarser than 1 mm beyond 8 km. But many programs read nothing else, so a map that
  /// starts at its own origin keeps them.
  bool needs_doubles() const { return start_m.norm() > 1 && start_m.norm() + reach_m > 8000; }
};

/// Streams points to a file, holding none of them. The file appears at `finish`.
class CloudWriter {
 public:
  virtual ~CloudWriter() = default;

  /// Call once, before the first points.
  virtual void begin(const CloudTraits& traits) = 0;

  /// By less than this, storing a coordinate may change it.
  virtual double rounding_m(double coordinate_m) const = 0;

  virtual void add(std::span<const MapPoint> points, TimeNs stamp_ns, std::size_t scan) = 0;
  virtual void finish() = 0;
};

bool names_las(const std::filesystem::path& path);

/// Binary PCD, binary PLY or LAS 1.4, by the name's ending. Throws InputError for another ending,
/// or a place that cannot be written to.
std::unique_ptr<CloudWriter> make_cloud_writer(const std::filesystem::path& path);

/// How each PCD file of ours begins.
inline constexpr std::string_view kOwnPcdStart = "# .PCD v0.7 - rvoxel";

/// The content of a binary PCD file of one scan.
std::string pcd_bytes(std::span<const Point> points);

template <class... Values>
void append_values(std::string& bytes, const Values&... values) {
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

}  // namespace rvoxel::io
