#pragma once

#include <cstdint>
#include <vector>

#include "report/run_page/scan_points.hpp"

namespace rvoxel::report {

/// The whole map in a fixed number of points: the first to fall into each cell of a grid. The cells
/// grow whenever the map outgrows that number.
class Overview {
 public:
  explicit Overview(std::size_t most_points);

  /// Add the scans in order.
  void add(ScanPoints points, const Pose& T_world_lidar);

  double cell_m() const { return cell_m_; }
  std::vector<ScanPoints> take() && { return std::move(scans_); }

 private:
  std::vector<std::uint32_t> bits_of(const ScanPoints& points, const Pose& T_world_lidar) const;
  void keep_points_in_new_cells(ScanPoints& points, const Pose& T_world_lidar);
  void coarsen();

  std::size_t most_points_;
  double cell_m_;
  std::size_t points_ = 0;
  std::vector<ScanPoints> scans_;
  std::vector<Pose> poses_;
  /// One bit for each cell, at its hash, so that the table stays in the cache. A few cells in a
  /// hundred find their bit taken by another, and get no point.
  std::vector<std::uint64_t> taken_;
};

}  // namespace rvoxel::report
