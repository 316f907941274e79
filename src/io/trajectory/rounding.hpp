#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>

namespace rvoxel::io {

/// Finds positions that have lost digits, as those far from their origin do when they are printed
/// with six digits or stored as floats. Their steps are then all multiples of one length.
class RoundingWatch {
 public:
  void add(const Eigen::Vector3d& position_m);

  /// The coarsest such length among the axes, if it is large enough to matter.
  std::optional<double> grid_m() const;

 private:
  struct Axis {
    double grid_m = 0;  ///< The greatest common divisor of the steps.
    double last_step_m = 0;
    int changes_of_step = 0;
  };

  std::optional<Eigen::Vector3d> last_m_;
  std::array<Axis, 3> axes_;
};

}  // namespace rvoxel::io
