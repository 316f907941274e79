#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <rvoxel/pipeline/run.hpp>
#include <string>
#include <vector>

#include "io/cloud/map_writers.hpp"
#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// Streams the registered cloud to its file, and writes the planes at the end.
class MapFiles : public ScanObserver {
 public:
  /// Throws InputError for a file that could not be written in the end.
  explicit MapFiles(OutputOptions output);

  /// Adds the scan, unless it is lost.
  void on_scan(const SolvedScan& solved) override;

  /// Returns warnings: a run that has not `reached_end` replaces no earlier file.
  std::vector<std::string> finish(const Odometry& odometry, bool reached_end);

 private:
  bool is_first_in_its_cell(const Point& point);

  OutputOptions output_;
  std::optional<io::CloudWriter> cloud_;
  std::optional<io::PlaneMeshWriter> planes_;
  /// Hashes of the cells seen lately. The table does not grow: a cell that was pushed out of it
  /// merely gets a second point.
  std::vector<std::uint32_t> recent_cells_;
};

}  // namespace rvoxel::pipeline
