#include "io/survey/plane_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <rvoxel/core/error.hpp>

#include "io/folder/listing.hpp"
#include "io/limits.hpp"
#include "io/survey/cloud_writer.hpp"

namespace rvoxel::io {
namespace {

const std::filesystem::path& checked_mesh_path(const std::filesystem::path& path) {
  if (ending_of(path) == ".ply") return path;
  throw InputError(path.string() + ": cannot be saved in this format; end the name in .ply");
}

void append_corners(std::string& bytes, const MapPlane& plane, bool with_doubles) {
  using Colour = std::array<std::uint8_t, 3>;
  constexpr std::array<Colour, 5> kLevelColours = {
      {{0, 114, 178}, {0, 158, 115}, {240, 228, 66}, {230, 159, 0}, {213, 94, 0}}};
  // Points spread evenly over ±a have a standard deviation of a / √3.
  const Eigen::Vector3d across = std::numbers::sqrt3 * plane.sigmas_m[1] * plane.axes.col(1);
  const Eigen::Vector3d along = std::numbers::sqrt3 * plane.sigmas_m[2] * plane.axes.col(2);
  for (const auto& [u, v] : {std::pair{-1., -1.}, {1., -1.}, {1., 1.}, {-1., 1.}}) {
    const Eigen::Vector3d corner = plane.centre_m + u * across + v * along;
    if (with_doubles) {
      append_values(bytes, corner);
    } else {
      append_values(bytes, corner.cast<float>().eval());
    }
    append_values(bytes, kLevelColours[std::clamp(plane.level, 0, 4)]);
  }
}

}  // namespace

PlaneMeshWriter::PlaneMeshWriter(const std::filesystem::path& path)
    : file_(checked_mesh_path(path)) {}

void PlaneMeshWriter::finish(std::span<const MapPlane> planes, bool with_doubles) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment rvoxel planes\nelement vertex {0}\n"
      "property {1} x\nproperty {1} y\nproperty {1} z\nproperty uchar red\nproperty uchar green\n"
      "property uchar blue\nelement face {2}\nproperty list uchar int vertex_indices\nend_header\n",
      4 * planes.size(), with_doubles ? "double" : "float", 2 * planes.size());
  const auto write_when_large = [&] {
    if (bytes.size() < kMiB) return;
    file_.write(bytes);
    bytes.clear();
  };
  for (const MapPlane& plane : planes) {
    append_corners(bytes, plane, with_doubles);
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
