#pragma once

#include <memory>
#include <rvoxel/core/options.hpp>

#include "estimation/fit.hpp"
#include "estimation/iterated_update.hpp"
#include "estimation/motion_model.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel {

/// A scan with the motion that was taken for it and the pose that it was given.
struct Estimate {
  std::unique_ptr<estimation::MotionModel> motion;
  Cloud points;
  estimation::Registration registration;
  estimation::Fit fit;

  const Pose& pose() const { return registration.posterior.pose; }
};

/// Fits one scan to the map near a given pose. The pose depends on how the scan is deskewed, and
/// the deskewing on the pose, so the two take turns. Every argument must outlive the fitter.
class ScanFitter {
 public:
  /// `deskew_again` is of no use while the map itself may be skewed.
  ScanFitter(const preprocess::Preprocessed& scan, const estimation::MotionModel& predicted,
             const estimation::IteratedUpdate& update, preprocess::Downsampler& downsampler,
             const OdometryOptions& options, bool deskew_again);

  Estimate fit_from_prediction();

  /// `start` is a pose at which the scan is known to fit, however far from the prediction.
  Estimate fit_from(const Pose& start);

  const estimation::IteratedUpdate& update() const { return update_; }

  /// The time spent on deskewing and downsampling.
  double preprocess_ms() const { return preprocess_ms_; }

 private:
  /// How the sensor came to a pose.
  enum class Move : bool {
    kSmooth,  ///< It moved on through the scan, so the pose tells its velocity.
    kJump,    ///< It moved between the scans, and not during this one.
  };

  Cloud downsampled(const estimation::MotionModel& motion);
  Estimate updated(Cloud points, const PoseBelief& start, const Vector6d& inflation,
                   Move move) const;
  Estimate deskewed_again(Estimate found, const Vector6d& inflation, Move move);
  bool unbend(estimation::MotionModel& motion, const Pose& pose);

  const preprocess::Preprocessed& scan_;
  const estimation::MotionModel& predicted_;
  PoseBelief prior_;
  estimation::IteratedUpdate update_;
  preprocess::Downsampler& downsampler_;
  const OdometryOptions& options_;
  bool deskew_again_;
  double preprocess_ms_ = 0;
};

/// The scan's kept points, moved to where they would have been seen from the middle of its scan.
Cloud deskewed(const preprocess::FilteredScan& scan, const estimation::MotionModel& motion);

/// How far a point at the usual range moves when the scan is deskewed by `b` instead of `a`.
double deskew_change_m(const estimation::MotionModel& a, const estimation::MotionModel& b,
                       double voxel_size_m);

}  // namespace rvoxel
