#pragma once

#include <memory>
#include <rvoxel/core/options.hpp>

#include "estimation/motion_model.hpp"
#include "estimation/tracker.hpp"
#include "preprocess/preprocessor.hpp"

namespace rvoxel {

/// A scan with the motion that was taken for it and the pose that it was given.
struct Estimate {
  std::unique_ptr<estimation::MotionModel> motion;
  Cloud points;
  estimation::Track track;
  bool jumped = false;  ///< The sensor moved between the sweeps, and not during this one.
};

/// Fits one scan to the map. Its pose depends on how it is deskewed, and the deskewing on the pose,
/// so the two take turns. Every argument must outlive the fitter.
class ScanFitter {
 public:
  ScanFitter(const preprocess::Preprocessed& scan, const estimation::MotionModel& predicted,
             const estimation::Prediction& prediction, const estimation::Tracker& tracker,
             preprocess::Downsampler& downsampler, const OdometryOptions& options);

  /// `deskew_again` is of no use while the map itself may be skewed.
  Estimate fit(bool deskew_again);

  /// Weighs what was found under another prediction against this one.
  Estimate refit(Estimate found) const;

  /// The time spent on deskewing and downsampling.
  double preprocess_ms() const { return preprocess_ms_; }

 private:
  Cloud downsampled(const estimation::MotionModel& motion);
  Estimate conclude(Cloud points, const estimation::Track& track, bool jumped) const;
  Estimate searched(bool deskew_again);
  Estimate deskewed_again(Estimate found);
  bool unbend(estimation::MotionModel& motion, const Pose& pose);

  const preprocess::Preprocessed& scan_;
  const estimation::MotionModel& predicted_;
  estimation::Prediction prediction_;
  const estimation::Tracker& tracker_;
  preprocess::Downsampler& downsampler_;
  const OdometryOptions& options_;
  double preprocess_ms_ = 0;
};

/// The scan's kept points, moved to where they would have been seen from the middle of its sweep.
Cloud straightened(const preprocess::FilteredScan& scan, const estimation::MotionModel& motion);

/// How far a point at the usual range moves when the scan is deskewed by `b` instead of `a`.
double deskew_change_m(const estimation::MotionModel& a, const estimation::MotionModel& b,
                       double voxel_size_m);

}  // namespace rvoxel
