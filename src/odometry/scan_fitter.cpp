#include "odometry/scan_fitter.hpp"

#include <vector>

#include "core/time.hpp"
#include "estimation/bend.hpp"
#include "preprocess/deskew.hpp"
#include "preprocess/scale.hpp"

namespace rvoxel {
namespace {

using estimation::MotionModel;
using estimation::Track;

double point_shift_m(double turn_rad, double shift_m, double voxel_size_m) {
  return shift_m + preprocess::kVoxelsPerRange * voxel_size_m * turn_rad;
}

}  // namespace

Cloud straightened(const preprocess::FilteredScan& scan, const MotionModel& motion) {
  constexpr std::size_t kPathPoses = 25;
  return scan.times_s.empty() ? scan.points : preprocess::deskew(scan, motion.path(kPathPoses));
}

double deskew_change_m(const MotionModel& a, const MotionModel& b, double voxel_size_m) {
  const std::vector<Pose> from = a.path(2);
  const std::vector<Pose> to = b.path(2);
  const Vector6d change = minus(to[1].inverse() * to[0], from[1].inverse() * from[0]);
  return point_shift_m(change.head<3>().norm(), change.tail<3>().norm(), voxel_size_m);
}

ScanFitter::ScanFitter(const preprocess::Preprocessed& scan, const MotionModel& predicted,
                       const estimation::Prediction& prediction, const estimation::Tracker& tracker,
                       preprocess::Downsampler& downsampler, const OdometryOptions& options)
    : scan_(scan),
      predicted_(predicted),
      prediction_(prediction),
      tracker_(tracker),
      downsampler_(downsampler),
      options_(options) {}

Estimate ScanFitter::fit(bool deskew_again) {
  deskew_again = deskew_again && scan_.has_times();
  Cloud points = downsampled(predicted_);
  const Track track = tracker_.track(points, prediction_);
  Estimate direct = conclude(std::move(points), track, false);
  if (deskew_again) direct = deskewed_again(std::move(direct));
  if (tracker_.accept(direct.points, direct.track, prediction_)) return direct;

  Estimate found = searched(deskew_again);
  return std::move(tracker_.is_better(found.track, direct.track, prediction_) ? found : direct);
}

Estimate ScanFitter::refit(Estimate found) const {
  const Track track = tracker_.refine(found.points, prediction_.belief, found.track);
  return conclude(std::move(found.points), track, false);
}

Cloud ScanFitter::downsampled(const MotionModel& motion) {
  if (!scan_.has_times()) return scan_.downsampled;
  const Stopwatch watch;
  Cloud points =
      downsampler_.run(straightened(scan_.dense, motion), scan_.leaf_size_m, scan_.target_points);
  preprocess_ms_ += watch.elapsed_ms();
  return points;
}

Estimate ScanFitter::conclude(Cloud points, const Track& track, bool jumped) const {
  const PoseBelief& posterior = track.registration.posterior;
  std::unique_ptr<MotionModel> motion = predicted_.clone();
  if (jumped) {
    motion->jump(posterior);
  } else {
    motion->widen(track.recovered ? minus(posterior.pose, prediction_.belief.pose)
                                  : track.registration.surprise);
    motion->correct(posterior);
  }
  return {std::move(motion), std::move(points), track, jumped};
}

// A pose far from the prediction was reached either by fast motion or by a jump between the sweeps.
Estimate ScanFitter::searched(bool deskew_again) {
  const Cloud points = downsampled(predicted_);
  const Track track = tracker_.recover(points, prediction_);
  Estimate moved = conclude(points, track, false);
  if (!deskew_again || track.state == Tracking::kLost) return moved;
  moved = deskewed_again(std::move(moved));
  Estimate jumped = deskewed_again(conclude(points, track, true));
  // The motion is real only if deskewing by it makes the scan fit better.
  const double to_beat = std::max(track.health.fit, jumped.track.health.fit);
  return std::move(moved.track.health.fit > to_beat ? moved : jumped);
}

// The scan was deskewed by the predicted motion. Where its pose or its shape shows another, try
// that.
Estimate ScanFitter::deskewed_again(Estimate found) {
  constexpr int kMostPasses = 2;
  // The map bears the earlier scans' bends, so a straighter scan may fit it a little worse.
  constexpr double kLeastFitOfUnbent = 0.9;
  std::unique_ptr<MotionModel> used = predicted_.clone();
  for (int pass = 0; pass < kMostPasses; ++pass) {
    std::unique_ptr<MotionModel> motion = found.motion->clone();
    const bool unbent = unbend(*motion, found.track.registration.posterior.pose);
    if (deskew_change_m(*used, *motion, scan_.voxel_size_m) <= options_.noise.range_sigma_m) break;
    Cloud points = downsampled(*motion);
    const Track track = tracker_.refine(points, prediction_.belief, found.track);
    if (track.health.fit <= (unbent ? kLeastFitOfUnbent : 1) * found.track.health.fit) break;
    used = motion->clone();
    if (unbent) {
      motion->jump(track.registration.posterior);
      found = {std::move(motion), std::move(points), track, found.jumped};
    } else {
      found = conclude(std::move(points), track, found.jumped);
    }
  }
  return found;
}

// Returns false where the motion is too well known for the scan's shape to tell more.
bool ScanFitter::unbend(MotionModel& motion, const Pose& pose) {
  const int count = options_.filter.sweep_slices;
  const Matrix6d covariance = motion.bend_covariance();
  const double sweep_s = scan_.dense.last_s - scan_.dense.first_s;
  const double doubt_m_s =
      point_shift_m(std::sqrt(covariance(0, 0)), std::sqrt(covariance(3, 3)), scan_.voxel_size_m);
  if (count < 2 || doubt_m_s * sweep_s <= options_.noise.range_sigma_m) return false;

  const Stopwatch watch;
  std::vector<Cloud> slices =
      preprocess::split_by_time(straightened(scan_.dense, motion), scan_.dense, count);
  for (Cloud& slice : slices) {
    slice = downsampler_.run(slice, scan_.leaf_size_m, scan_.target_points / count);
  }
  preprocess_ms_ += watch.elapsed_ms();
  motion.bend(estimation::find_bend(tracker_.update(), slices, sweep_s,
                                    {pose, prediction_.belief.covariance}, covariance));
  return true;
}

}  // namespace rvoxel
