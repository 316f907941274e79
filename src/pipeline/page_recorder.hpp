#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <vector>

#include "pipeline/scan_observer.hpp"
#include "report/run_page/level.hpp"
#include "report/run_page/scenery.hpp"

namespace rvoxel::pipeline {

/// Keeps what the run's page shows of the scans and the map, and writes that page.
class PageRecorder : public ScanObserver {
 public:
  explicit PageRecorder(const Config& config);

  void on_scan(const SolvedScan& solved) override;
  void on_scan_in_background(const Scan& /*scan*/, const ScanResult& /*result*/) override {
    collect();
  }

  /// Call after the last scan.
  void keep_planes(const Odometry& odometry);

  /// Call once.
  void write(const report::RunRecord& run, const std::filesystem::path& file);

 private:
  void collect();

  report::PageBudget budget_;
  report::SceneryCollector collector_;
  report::FeltUp felt_up_;
  std::vector<MapPlane> planes_;
  // The scan that waits for `collect`.
  std::optional<ScanResult> result_;
  std::vector<Point> points_world_;
};

}  // namespace rvoxel::pipeline
