#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <optional>
#include <rvoxel/core/results.hpp>
#include <string>
#include <vector>

namespace rvoxel::report {

/// The map from above, drawn from a sample of each scan in 2 MB however long the run is. A cell
/// keeps the vertical extent of its points, so that walls and trees stand out from the ground. The
/// cells double in size whenever the map outgrows the grid.
class TopView {
 public:
  /// Rows run from low y to high. Each cell is a letter for its extent, 'a' for 0 m and one further
  /// for each `kExtentStepM`; a decimal number stands for that many empty cells.
  struct Image {
    Eigen::AlignedBox2d area_m;
    int columns = 0;
    int rows = 0;
    std::string cells;
  };

  static constexpr double kExtentStepM = 0.1;

  /// Add the scans in order. Lost ones are left out.
  void add(const Scan& scan, const ScanResult& result);

  /// Nothing while no point has been added.
  std::optional<Image> image() const;

 private:
  /// Heights count steps modulo 256: only differences within one cell matter.
  struct Cell {
    std::uint8_t lowest = 0;
    std::uint8_t steps = 0;  ///< From the lowest to the highest, both included; 0 when empty.

    void include(int height);
  };

  std::vector<Eigen::Vector3d> sample_in_world(const Scan& scan, const ScanResult& result) const;
  Eigen::Vector2i index_of(const Eigen::Vector2d& position_m) const;
  void coarsen();

  double cell_m_ = 0.05;
  Eigen::AlignedBox2i used_;
  std::vector<Cell> cells_;  ///< Indices wrap around, so the map may grow in any direction.
  std::optional<ScanResult> previous_;
};

}  // namespace rvoxel::report
