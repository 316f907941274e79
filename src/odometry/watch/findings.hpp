#pragma once

#include <rvoxel/odometry/odometry.hpp>
#include <string>
#include <utility>
#include <vector>

namespace rvoxel::watch {

/// Gathers what the watches find, as one entry for each stretch.
class Findings {
 public:
  /// Call with each scan's stamp, before anything is reported of that scan.
  void turn_to(TimeNs time_ns) { before_ns_ = std::exchange(now_ns_, time_ns); }

  /// Says that something holds for the scan in hand. If it held for the last one too, that stretch
  /// goes on with the new words.
  void report(Finding::Kind kind, std::string cause, std::string remedy);

  const std::vector<Finding>& list() const { return list_; }

 private:
  std::vector<Finding> list_;
  TimeNs before_ns_ = 0;
  TimeNs now_ns_ = 0;
};

/// A number with so many decimals.
std::string decimal(double value, int decimals);

}  // namespace rvoxel::watch
