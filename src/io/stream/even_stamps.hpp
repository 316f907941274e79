#pragma once

#include <rvoxel/core/scan.hpp>
#include <vector>

namespace rvoxel::io {

/// Removes the jitter from the stamps of a sensor that turns at a constant rate, by fitting a
/// straight line to each stamp against the number of its turn. A lost scan stays a gap.
class EvenStamps {
 public:
  explicit EvenStamps(std::vector<TimeNs> recorded_ns);

  /// The even stamp for one of those that were given. Any other stays as it is.
  TimeNs operator()(TimeNs recorded_ns) const;

  /// False where the stamps follow no constant rate. They are then left as they are.
  bool fits() const { return fits_; }
  double largest_change_s() const;

 private:
  void even_out(std::size_t first, std::size_t end, double period_s);

  std::vector<TimeNs> recorded_ns_;  ///< In order.
  std::vector<TimeNs> even_ns_;
  bool fits_ = true;
};

}  // namespace rvoxel::io
