#pragma once

#include <rvoxel/odometry/odometry.hpp>
#include <span>

#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// The scan that `odometry` processed last.
struct SolvedScan {
  const Scan& scan;
  const report::ScanRecord& record;
  const Odometry& odometry;
  std::span<const ImuSample> imu = {};  ///< The samples that came with the scan.
};

/// Is told of each scan of a pass over the recording, in order.
class ScanObserver {
 public:
  virtual ~ScanObserver() = default;

  virtual void on_scan(const SolvedScan& /*solved*/) {}

  /// Comes later, on the reading thread, while the odometry solves the next scan. Work done here
  /// does not delay the odometry.
  virtual void on_scan_in_background(const Scan& /*scan*/, const ScanResult& /*result*/) {}
};

}  // namespace rvoxel::pipeline
