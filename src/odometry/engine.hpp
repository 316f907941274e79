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
  /// A scan with the motion that was taken for it and the pose that it was given.
  struct Estimate {
    std::unique_ptr<estimation::MotionModel> motion;
    Cloud points;
    estimation::Track track;
    bool jumped =
        false;  ///< The sensor moved abruptly between the sweeps, and not during this one.
  };

  /// The scan that the map was started from, until the next one has told its velocity.
  struct FirstScan {
    ScanPtr scan;
    estimation::Sweep sweep;
    estimation::Kinematics kinematics;
  };

  std::unique_ptr<estimation::MotionModel> new_motion(const estimation::Sweep& sweep,
                                                      const estimation::Kinematics& start);
  void start_map(const FirstScan& first);
  void predict(const estimation::Sweep& sweep);
  Cloud downsampled(const preprocess::Preprocessed& scan, const estimation::MotionModel& motion);
  Estimate estimate(const preprocess::Preprocessed& scan);
  Estimate deskewed_again(const preprocess::Preprocessed& scan, Estimate found);
  void straighten_first_scan(const preprocess::Preprocessed& scan, const estimation::Sweep& sweep,
                             Estimate& found);
  Estimate conclude(Cloud points, const estimation::Track& track, bool jumped) const;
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
