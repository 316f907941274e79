#include "io/cloud/map_writers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <rvoxel/core/error.hpp>

#include "io/folder/listing.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kPlyStart = "ply\nformat binary_little_endian 1.0\n";
constexpr std::string_view kPlyPosition = "property float x\nproperty float y\nproperty float z\n";

bool names_ply(const std::filesystem::path& path, bool pcd_allowed) {
  const std::string ending = ending_of(path);
  if (ending == ".ply") return true;
  if (ending == ".pcd" && pcd_allowed) return false;
  throw InputError(fmt::format("{}: cannot be saved in this format; end the name in {}",
                               path.string(), pcd_allowed ? ".pcd or .ply" : ".ply"));
}

const std::filesystem::path& checked_mesh_path(const std::filesystem::path& path) {
  names_ply(path, /*pcd_allowed=*/false);
  return path;
}

/// A comment pads the header to one length, so that the final count can replace the first.
std::string cloud_header(bool is_ply, std::size_t points) {
  const std::size_t spare = 20 - std::to_string(points).size();
  if (is_ply) {
    return fmt::format(
        "{}comment rvoxel map{}\nelement vertex {}\n{}property float intensity\nend_header\n",
        kPlyStart, std::string(spare, ' '), points, kPlyPosition);
  }
  return fmt::format(
      "# .PCD v0.7 - rvoxel map{0}\nVERSION 0.7\nFIELDS x y z intensity\nSIZE 4 4 4 4\n"
      "TYPE F F F F\nCOUNT 1 1 1 1\nWIDTH {1}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {1}\n"
      "DATA binary\n",
      std::string(2 * spare, ' '), points);
}

template <class T, std::size_t N>
void append_values(std::string& bytes, const std::array<T, N>& values) {
  bytes.append(reinterpret_cast<const char*>(values.data()), sizeof values);
}

void append_corners(std::string& bytes, const MapPlane& plane) {
  using Colour = std::array<std::uint8_t, 3>;
  constexpr std::array<Colour, 5> kLevelColours = {
      {{0, 114, 178}, {0, 158, 115}, {240, 228, 66}, {230, 159, 0}, {213, 94, 0}}};
  // Points spread evenly over ±a have a standard deviation of a / √3.
  const Eigen::Vector3d across = std::numbers::sqrt3 * plane.sigmas_m[1] * plane.axes.col(1);
  const Eigen::Vector3d along = std::numbers::sqrt3 * plane.sigmas_m[2] * plane.axes.col(2);
  for (const auto& [u, v] : {std::pair{-1., -1.}, {1., -1.}, {1., 1.}, {-1., 1.}}) {
    const Eigen::Vector3f corner = (plane.centre_m + u * across + v * along).cast<float>();
    append_values(bytes, std::array{corner.x(), corner.y(), corner.z()});
    append_values(bytes, kLevelColours[std::clamp(plane.level, 0, 4)]);
  }
}

}  // namespace

CloudWriter::CloudWriter(const std::filesystem::path& path)
    : is_ply_(names_ply(path, /*pcd_allowed=*/true)), file_(path) {
  file_.write(cloud_header(is_ply_, 0));
}

void CloudWriter::add(std::span<const Point> points_world) {
  file_.write({reinterpret_cast<const char*>(points_world.data()), points_world.size_bytes()});
  points_ += points_world.size();
}

void CloudWriter::finish() {
  file_.overwrite(0, cloud_header(is_ply_, points_));
  file_.commit();
}

PlaneMeshWriter::PlaneMeshWriter(const std::filesystem::path& path)
    : file_(checked_mesh_path(path)) {}

void PlaneMeshWriter::finish(std::span<const MapPlane> planes) {
  std::string bytes = fmt::format(
      "{}comment rvoxel planes\nelement vertex {}\n{}property uchar red\nproperty uchar green\n"
      "property uchar blue\nelement face {}\nproperty list uchar int vertex_indices\nend_header\n",
      kPlyStart, 4 * planes.size(), kPlyPosition, 2 * planes.size());
  const auto write_when_large = [&] {
    if (bytes.size() < kMiB) return;
    file_.write(bytes);
    bytes.clear();
  };
  for (const MapPlane& plane : planes) {
    append_corners(bytes, plane);
    write_when_large();
  }
  for (std::int32_t first = 0; first < 4 * std::ssize(planes); first += 4) {
    for (const std::int32_t second : {first + 1, first + 2}) {
      bytes.push_back(3);
      append_values(bytes, std::array{first, second, second + 1});
    }
    write_when_large();
  }
  file_.write(bytes);
  file_.commit();
}

}  // namespace rvoxel::io
