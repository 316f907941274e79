#pragma once

#include <memory>
#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "core/time.hpp"
#include "estimation/imu_history.hpp"
#include "estimation/motion_model.hpp"
#include "estimation/tracker.hpp"
#include "map/voxel_map.hpp"
#include "odometry/scan_fitter.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel {

/// The way of a preprocessed scan: predict, deskew, register, add to the map.
class Engine {
 public:
  using ScanPtr = std::shared_ptr<const preprocess::Preprocessed>;

  /// `options` must hold the voxel and leaf sizes. `imu` must outlive the engine.
  Engine(OdometryOptions options, const estimation::ImuHistory& imu);

  ScanResult process(TimeNs time_ns, const ScanPtr& scan);

  /// Moves the last scan's points from the LiDAR's frame, each at its time, to the world's.
  Cloud to_world(const preprocess::FilteredScan& scan) const;

  const map::VoxelMap& map() const { return map_; }

 private:
  /// The scan that the map was started from, until the next one has told its velocity.
  struct FirstScan {
    ScanPtr scan;
    estimation::Sweep sweep;
    estimation::Kinematics kinematics;
  };

  std::unique_ptr<estimation::MotionModel> new_motion(
      const estimation::Sweep& sweep, const estimation::Kinematics& kinematics,
      estimation::Start start = estimation::Start::kGuessed);
  void start_map(const FirstScan& first);
  void predict(const estimation::Sweep& sweep);
  ScanFitter fitter_for(const preprocess::Preprocessed& scan);
  Estimate estimate(const preprocess::Preprocessed& scan);
  void start_at_rest(const preprocess::Preprocessed& scan, const estimation::Sweep& sweep,
                     Estimate& found);
  void straighten_first_scan(const preprocess::Preprocessed& scan, const estimation::Sweep& sweep,
                             Estimate& found);
  void follow(const ScanPtr& scan, const estimation::Sweep& sweep);

  OdometryOptions options_;
  const estimation::ImuHistory& imu_;
  map::VoxelMap map_;
  estimation::Tracker tracker_;
  preprocess::Downsampler downsampler_;
  std::unique_ptr<estimation::MotionModel> motion_;
  bool inertial_ = false;
  estimation::Sweep sweep_;  ///< Of the motion's state.
  Pose previous_pose_ = Pose::Identity();
  std::optional<FirstScan> first_;

  // The scan in hand.
  ScanResult result_;
  Stopwatch watch_;
};

}  // namespace rvoxel
