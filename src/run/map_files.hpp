#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <rvoxel/odometry/odometry.hpp>
#include <string>
#include <vector>

#include "io/cloud/map_writers.hpp"

namespace rvoxel::run {

/// `--save-map` and `--save-planes`. An empty path is not written.
struct MapRequest {
  std::filesystem::path cloud_file;
  std::filesystem::path planes_file;
  double spacing_m = 0.05;  ///< The cloud keeps one point in each cell of this size; 0 keeps all.
};

/// Streams the registered cloud to its file, and writes the planes at the end.
class MapFiles {
 public:
  /// Throws InputError for a file that could not be written in the end.
  explicit MapFiles(MapRequest request);

  /// Adds the scan that `odometry` processed last, unless it is lost.
  void add(const Odometry& odometry, const Scan& scan, const ScanResult& result);

  /// Returns warnings: a run that has not `reached_end` replaces no earlier file.
  std::vector<std::string> finish(const Odometry& odometry, bool reached_end);

 private:
  bool is_first_in_its_cell(const Point& point);

  MapRequest request_;
  std::optional<io::CloudWriter> cloud_;
  std::optional<io::PlaneMeshWriter> planes_;
  /// Hashes of the cells seen lately. The table does not grow: a cell that was pushed out of it
  /// merely gets a second point.
  std::vector<std::uint32_t> recent_cells_;
};

}  // namespace rvoxel::run
