#pragma once

#include <memory>
#include <rvoxel/core/options.hpp>

#include "estimation/iterated_update.hpp"
#include "estimation/motion_model.hpp"
#include "odometry/reduced_scan.hpp"

namespace rvoxel {

/// A scan at the pose that it was given, with the motion that follows from that.
struct FittedScan {
  std::unique_ptr<estimation::MotionModel> motion;
  Cloud points;  ///< Deskewed by that motion.
  estimation::UpdateResult registration;

  const Pose& pose() const { return registration.posterior.pose; }
};

/// The one registration: it finds a scan's pose in the map, together with the motion during the
/// scan. Every argument must outlive the fitter.
class ScanFitter {
 public:
  /// A scan's shape tells nothing of its motion while the map itself may be skewed. With
  /// `is_map_straight` false, the predicted motion alone deskews it.
  ScanFitter(const ReducedScan& scan, const estimation::MotionModel& predicted,
             const estimation::IteratedUpdate& update, const OdometryOptions& options,
             bool is_map_straight);

  FittedScan fit_from_prediction() const;

  /// `start` is a pose at which the scan is known to fit, however far from the prediction. With
  /// `is_jump`, the way there is known to be no motion of the sensor.
  FittedScan fit_from(const Pose& start, bool is_jump = false) const;

  const estimation::IteratedUpdate& update() const { return update_; }

 private:
  /// How the sensor came to a pose.
  struct Move {
    Vector6d inflation = Vector6d::Zero();  ///< How far the prediction is known to be off.
    bool is_jump = false;  ///< It moved between the scans, and not during this one.
  };

  FittedScan fit(PoseBelief start, const Move& move) const;
  estimation::SkewPrior skew_prior(const estimation::MotionModel& used, const Move& move) const;
  std::unique_ptr<estimation::MotionModel> moved(const PoseBelief& posterior, const Move& move,
                                                 const Vector6d& inflation) const;

  const ReducedScan& scan_;
  const estimation::MotionModel& predicted_;
  PoseBelief prior_;
  Cloud points_;  ///< Deskewed by the prediction.
  estimation::IteratedUpdate update_;
  const OdometryOptions& options_;
  bool follows_motion_;
};

/// The mean rates of turn and of travel during a scan that lasts so long, along the world's axes.
Vector6d mean_rates(const estimation::MotionModel& motion, double duration_s);

/// How far a point at the usual range moves when the scan is deskewed by `b` instead of `a`.
double deskew_change_m(const estimation::MotionModel& a, const estimation::MotionModel& b,
                       double voxel_size_m);

}  // namespace rvoxel
