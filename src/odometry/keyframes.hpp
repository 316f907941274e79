#pragma once

#include <rvoxel/odometry/odometry.hpp>

#include "core/keyframe.hpp"

namespace rvoxel {
namespace estimation {
class MotionModel;
}
class ReducedScan;

/// The way from the odometry to the back end, which is not part of the public interface.
struct KeyframeSource {
  /// Of the scan that `odometry` processed last, with this result.
  static Keyframe keyframe_of(const Odometry& odometry, const ScanResult& result);
};

/// `motion` is the scan's final one.
Keyframe make_keyframe(const ReducedScan& scan, const estimation::MotionModel& motion,
                       const ScanResult& result);

}  // namespace rvoxel
