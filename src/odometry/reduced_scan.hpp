#pragma once

#include <vector>

#include "estimation/motion_model.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel {

/// The few thousand points of a scan that are registered. They can be deskewed by any motion, at a
/// small part of the cost of the whole scan.
class ReducedScan {
 public:
  ReducedScan() = default;

  /// A scan that is not downsampled yet is first deskewed by `guess`, and keeps `slices` stretches
  /// of its time apart.
  ReducedScan(const preprocess::Preprocessed& scan, const estimation::MotionModel& guess,
              int slices, preprocess::Downsampler& downsampler);

  void drop_nearer_than(double range_m) { cloud_.drop_nearer_than(static_cast<float>(range_m)); }

  std::size_t size() const { return cloud_.points.size(); }
  const preprocess::TimeSpan& span() const { return cloud_; }
  const std::vector<float>& times_s() const { return cloud_.times_s; }

  /// Where the points would have been seen from the middle of the scan.
  Cloud deskewed(const estimation::MotionModel& motion) const;

 private:
  preprocess::TimedCloud cloud_;
  std::vector<Pose> path_;  ///< That the points are deskewed by already, if any.
};

/// The same for points as they were recorded.
Cloud deskewed(const preprocess::TimedCloud& scan, const estimation::MotionModel& motion);

}  // namespace rvoxel
