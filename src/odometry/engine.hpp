#pragma once

#include <memory>
#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "core/keyframe.hpp"
#include "core/time.hpp"
#include "estimation/motion_model.hpp"
#include "imu/history.hpp"
#include "odometry/scaled_maps.hpp"
#include "odometry/tracker.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel {

/// The way of a preprocessed scan: predict, deskew, register, add to the map.
class Engine {
 public:
  using ScanPtr = std::shared_ptr<const preprocess::Preprocessed>;

  /// `imu` must outlive the engine.
  Engine(OdometryOptions options, const imu::History& imu);

  ScanResult process(TimeNs time_ns, const ScanPtr& scan);

  /// Moves the last scan's points from the LiDAR's frame, each at its time, to the world's.
  Cloud to_world(const preprocess::FilteredScan& scan) const;

  /// Of the last scan, which had this result.
  Keyframe keyframe(const ScanResult& result) const;

  const ScaledMaps& maps() const { return maps_; }

 private:
  /// The scan that the map was started from, until the next one has told its velocity.
  struct FirstScan {
    ScanPtr scan;
    estimation::ScanSpan span;
    estimation::Kinematics kinematics;
  };

  std::unique_ptr<estimation::MotionModel> new_motion(
      const estimation::ScanSpan& span, const estimation::Kinematics& kinematics,
      estimation::Start start = estimation::Start::kGuessed);
  void start_map(const FirstScan& first);
  void predict(const estimation::ScanSpan& span);
  estimation::IteratedUpdate update() const;
  Decision decide(const preprocess::Preprocessed& scan);
  void start_at_rest(const preprocess::Preprocessed& scan, const estimation::ScanSpan& span,
                     Decision& decision);
  void deskew_first_scan(const preprocess::Preprocessed& scan, const estimation::ScanSpan& span,
                         Decision& decision);
  void follow(const ScanPtr& scan, const estimation::ScanSpan& span);

  OdometryOptions options_;
  const imu::History& imu_;
  ScaledMaps maps_;
  Tracker tracker_;
  preprocess::Downsampler downsampler_;
  std::unique_ptr<estimation::MotionModel> motion_;
  bool inertial_ = false;
  estimation::ScanSpan span_;  ///< Of the motion's state.
  Pose previous_pose_ = Pose::Identity();
  estimation::RepeatedStep repeated_step_;
  std::optional<FirstScan> first_;
  int map_number_ = 0;

  // The scan in hand.
  ScanPtr scan_;
  ScanResult result_;
  Stopwatch watch_;
};

}  // namespace rvoxel
