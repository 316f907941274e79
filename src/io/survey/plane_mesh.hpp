#pragma once

#include <filesystem>
#include <rvoxel/core/results.hpp>
#include <span>

#include "support/output_file.hpp"

namespace rvoxel::io {

/// Writes planes as a binary PLY mesh: a rectangle each, coloured by its level in the octree.
class PlaneMeshWriter {
 public:
  /// Throws InputError for another ending, or a place that cannot be written to.
  explicit PlaneMeshWriter(const std::filesystem::path& path);

  void finish(std::span<const MapPlane> planes, bool with_doubles = false);

 private:
  AtomicFile file_;
};

}  // namespace rvoxel::io
