#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <rvoxel/pipeline/run.hpp>
#include <string>
#include <vector>

#include "io/cloud/map_writers.hpp"
#include "pipeline/correction.hpp"
#include "pipeline/point_spool.hpp"
#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// Streams the registered cloud to its file, and writes the planes at the end.
class MapFiles : public ScanObserver {
 public:
  /// Throws InputError for a file that could not be written in the end. With `awaits_corrections`,
  /// the cloud is held back until `finish`.
  MapFiles(OutputOptions output, bool awaits_corrections);

  /// Adds the scan, unless it is lost.
  void on_scan(const SolvedScan& solved) override;

  /// Moves each scan's points in the world, and leaves out the scans without a correction.
  void correct(std::vector<std::optional<Correction>> corrections) {
    corrections_ = std::move(corrections);
  }

  bool wants_planes() const { return mesh_.has_value(); }
  void set_planes(std::vector<MapPlane> planes) { planes_ = std::move(planes); }

  /// Returns warnings: a run that is not `whole` replaces no earlier file.
  std::vector<std::string> finish(bool whole);

 private:
  template <class Kind>
  void thin(std::vector<Kind>& points, double spacing_m);
  void give_up_cloud();
  void write_held_points(PointSpool& spool, io::CloudWriter& cloud);

  OutputOptions output_;
  std::optional<io::CloudWriter> cloud_;
  std::optional<PointSpool> spool_;
  std::vector<std::optional<Correction>> corrections_;
  std::optional<io::PlaneMeshWriter> mesh_;
  std::vector<MapPlane> planes_;
  /// Hashes of the cells seen lately. The table does not grow: a cell that was pushed out of it
  /// merely gets a second point.
  std::vector<std::uint32_t> recent_cells_;
};

}  // namespace rvoxel::pipeline
