#pragma once

#include <map>
#include <vector>

#include "report/run_page/scan_points.hpp"

namespace rvoxel::report {

/// Scans within a budget of points. When they exceed it, those of the highest rank go, and among
/// equals the one that was added last.
class RankedScans {
 public:
  explicit RankedScans(std::size_t most_points) : most_points_(most_points) {}

  void add(int rank, ScanPoints points);

  std::size_t spare_points() const { return most_points_ - points_; }

  /// In the order of the run.
  std::vector<ScanPoints> take() &&;

 private:
  std::size_t most_points_;
  std::size_t points_ = 0;
  std::multimap<int, ScanPoints> scans_;
};

}  // namespace rvoxel::report
