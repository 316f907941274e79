#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <rvoxel/core/scan.hpp>
#include <span>
#include <vector>

#include "core/cell_hash.hpp"

namespace rvoxel::eval {

/// How far a map's points lie from their local planes, which grows where scans disagree. It takes
/// about 4 MB however large the map is, because it follows only a random share of the map's cells.
class SurfaceThickness {
 public:
  /// More of a scan's points would add time, and hardly change the result.
  static constexpr std::size_t kPointsPerScan = 256;

  /// The numbers of `wanted` points out of `count`, or of all if there are no more. They are spread
  /// over the whole scan, and do not fall in line with a sensor's rings.
  static std::vector<std::size_t> sample(std::size_t count, std::size_t wanted = kPointsPerScan);

  /// Takes a sample of one scan's points, which are in the world's frame.
  void add(std::span<const Point> scan);

  /// The geometric mean, over cells of 1 m, of the points' standard deviation across their plane.
  /// Nothing while too few cells have a plane.
  std::optional<double> thickness_m() const;

 private:
  /// Of the points' offsets from the cell's corner.
  struct Moments {
    Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double count = 0;
  };

  bool follows(CellKey key) const;
  void follow_half_as_many();

  CellHash<Moments> cells_;
  int halvings_ = 0;
};

}  // namespace rvoxel::eval
