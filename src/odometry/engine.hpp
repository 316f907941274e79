#pragma once

#include <memory>
#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "core/keyframe.hpp"
#include "core/time.hpp"
#include "odometry/motions.hpp"
#include "odometry/scaled_maps.hpp"
#include "odometry/tracker.hpp"

namespace rvoxel {

/// The way of a preprocessed scan: predict, deskew, register, add to the map.
class Engine {
 public:
  using ScanPtr = std::shared_ptr<const preprocess::Preprocessed>;

  /// `imu` and `findings` must outlive the engine.
  Engine(OdometryOptions options, imu::History& imu, watch::Findings& findings);

  /// Points that are nearer than `carrier_reach_m` are left out.
  ScanResult process(TimeNs time_ns, const ScanPtr& scan, double carrier_reach_m);

  /// For point times whose unit is found only at the second scan.
  void scale_first_times(float factor);

  /// Moves points of the last scan from the LiDAR's frame, each at its time, to the world's.
  Cloud to_world(preprocess::TimedCloud scan) const;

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

  void follow();
  void predict();
  void reduce(bool by_imu);
  Decision decide(bool by_imu);
  void check_imu(Decision& decision);

  // The start-up, in start_up.cpp.
  void start_map(const FirstScan& first);
  void finish_start(Decision& decision);

  OdometryOptions options_;
  ScaledMaps maps_;
  Motions motions_;
  Tracker tracker_;
  preprocess::Downsampler downsampler_;
  estimation::RepeatedStep repeated_step_;
  std::optional<FirstScan> first_;
  int map_number_ = 0;

  // The scan in hand.
  ScanPtr scan_;
  estimation::ScanSpan span_;
  double step_s_ = 0;  ///< Since the scan before.
  double carrier_reach_m_ = 0;
  Pose previous_pose_ = Pose::Identity();
  ReducedScan reduced_;
  ScanResult result_;
  Stopwatch watch_;
};

}  // namespace rvoxel
