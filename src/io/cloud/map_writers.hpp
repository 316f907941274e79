#pragma once

#include <filesystem>
#include <rvoxel/core/results.hpp>
#include <span>

#include "support/output_file.hpp"

namespace rvoxel::io {

/// Streams points to a binary PCD or PLY file, holding none of them. The file appears at `finish`.
class CloudWriter {
 public:
  /// Throws InputError for another ending, or a place that cannot be written to.
  explicit CloudWriter(const std::filesystem::path& path);

  void add(std::span<const Point> points_world);
  void finish();

 private:
  bool is_ply_;
  AtomicFile file_;
  std::size_t points_ = 0;
};

/// Writes planes as a binary PLY mesh: a rectangle each, coloured by its level in the octree.
class PlaneMeshWriter {
 public:
  /// Throws InputError for another ending, or a place that cannot be written to.
  explicit PlaneMeshWriter(const std::filesystem::path& path);

  void finish(std::span<const MapPlane> planes);

 private:
  AtomicFile file_;
};

}  // namespace rvoxel::io
