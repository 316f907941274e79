#include "odometry/scan_fitter.hpp"

#include <vector>

#include "core/time.hpp"
#include "estimation/bend.hpp"
#include "preprocess/deskew.hpp"

namespace rvoxel {
namespace {

using estimation::MotionModel;
using estimation::point_shift_m;

// A pose that is known to fit needs a gate only for the map's own errors.
PoseBelief aligned_at(const Pose& pose) {
  return {pose, isotropic_covariance(0.3 * kRadPerDeg, 0.02)};
}

}  // namespace

Cloud deskewed(const preprocess::FilteredScan& scan, const MotionModel& motion) {
  constexpr std::size_t kPathPoses = 25;
  return scan.times_s.empty() ? scan.points : preprocess::deskew(scan, motion.path(kPathPoses));
}

double deskew_change_m(const MotionModel& a, const MotionModel& b, double voxel_size_m) {
  const std::vector<Pose> from = a.path(2);
  const std::vector<Pose> to = b.path(2);
  const Vector6d change = minus(to[1].inverse() * to[0], from[1].inverse() * from[0]);
  return point_shift_m({change.head<3>().norm(), change.tail<3>().norm()}, voxel_size_m);
}

ScanFitter::ScanFitter(const preprocess::Preprocessed& scan, const MotionModel& predicted,
                       const estimation::IteratedUpdate& update,
                       preprocess::Downsampler& downsampler, const OdometryOptions& options,
                       bool deskew_again)
    : scan_(scan),
      predicted_(predicted),
      prior_(predicted.belief()),
      update_(update),
      downsampler_(downsampler),
      options_(options),
      deskew_again_(deskew_again && scan.has_times()) {}

Estimate ScanFitter::fit_from_prediction() {
  Cloud points = downsampled(predicted_);
  PoseBelief start = update_.with_jolt(prior_);
  // The gate of a vague prediction, as at the start, would let in every wrong match.
  if (options_.tracking.coarse_alignment ||
      estimation::largest_sigmas(start.covariance).m > estimation::kWidestBasin.m) {
    start = aligned_at(update_.align(points.sample(estimation::kAlignmentPoints), start));
  }
  const Vector6d none = Vector6d::Zero();
  return deskewed_again(updated(std::move(points), start, none, Move::kSmooth), none,
                        Move::kSmooth);
}

// The motion is taken for smooth only if deskewing by it makes the scan fit better.
Estimate ScanFitter::fit_from(const Pose& start) {
  const Vector6d inflation = minus(start, prior_.pose);
  const Cloud points = downsampled(predicted_);
  Estimate smooth = updated(points, aligned_at(start), inflation, Move::kSmooth);
  if (!deskew_again_) return smooth;
  const double skewed_score = smooth.fit.score;
  smooth = deskewed_again(std::move(smooth), inflation, Move::kSmooth);
  Estimate jump = deskewed_again(updated(points, aligned_at(start), inflation, Move::kJump),
                                 inflation, Move::kJump);
  return std::move(smooth.fit.score > std::max(skewed_score, jump.fit.score) ? smooth : jump);
}

Cloud ScanFitter::downsampled(const MotionModel& motion) {
  if (!scan_.has_times()) return scan_.downsampled;
  const Stopwatch watch;
  Cloud points = preprocess::thinned(
      downsampler_.run(deskewed(scan_.dense, motion), scan_.leaf_size_m, scan_.target_points),
      scan_.max_points);
  preprocess_ms_ += watch.elapsed_ms();
  return points;
}

Estimate ScanFitter::updated(Cloud points, const PoseBelief& start, const Vector6d& inflation,
                             Move move) const {
  const estimation::Registration registration =
      update_.run(points, widened(prior_, inflation), start);
  std::unique_ptr<MotionModel> motion = predicted_.clone();
  if (move == Move::kJump) {
    motion->jump(registration.posterior);
  } else {
    motion->inflate(inflation);
    motion->inflate(registration.inflation);
    motion->correct(registration.posterior);
  }
  return {std::move(motion), std::move(points), registration,
          estimation::Fit(registration.residuals)};
}

// The scan was deskewed by the predicted motion. Where its pose or its shape shows another, try
// that.
Estimate ScanFitter::deskewed_again(Estimate found, const Vector6d& inflation, Move move) {
  constexpr int kMostPasses = 2;
  // The map bears the earlier scans' bends, so a straighter scan may fit it a little worse.
  constexpr double kLeastScoreOfUnbent = 0.9;
  if (!deskew_again_) return found;
  std::unique_ptr<MotionModel> used = predicted_.clone();
  for (int pass = 0; pass < kMostPasses; ++pass) {
    std::unique_ptr<MotionModel> motion = found.motion->clone();
    const bool unbent = unbend(*motion, found.pose());
    if (deskew_change_m(*used, *motion, scan_.voxel_size_m) <= options_.noise.range_sigma_m) break;
    Estimate again = updated(downsampled(*motion), aligned_at(found.pose()), inflation, move);
    if (again.fit.score <= (unbent ? kLeastScoreOfUnbent : 1) * found.fit.score) break;
    used = motion->clone();
    if (unbent) {
      motion->jump(again.registration.posterior);
      again.motion = std::move(motion);
    }
    again.registration.iterations += found.registration.iterations;
    found = std::move(again);
  }
  return found;
}

// Returns false where the motion is too well known for the scan's shape to tell more.
bool ScanFitter::unbend(MotionModel& motion, const Pose& pose) {
  const int count = options_.filter.sweep_slices;
  const Matrix6d covariance = motion.bend_covariance();
  const double duration_s = scan_.dense.last_s - scan_.dense.first_s;
  const double doubt_m_s =
      point_shift_m({std::sqrt(covariance(0, 0)), std::sqrt(covariance(3, 3))}, scan_.voxel_size_m);
  if (count < 2 || doubt_m_s * duration_s <= options_.noise.range_sigma_m) return false;

  const Stopwatch watch;
  std::vector<Cloud> slices =
      preprocess::split_by_time(deskewed(scan_.dense, motion), scan_.dense, count);
  for (Cloud& slice : slices) {
    slice = downsampler_.run(slice, scan_.leaf_size_m, scan_.target_points / count);
  }
  preprocess_ms_ += watch.elapsed_ms();
  motion.bend(
      estimation::find_bend(update_, slices, duration_s, {pose, prior_.covariance}, covariance));
  return true;
}

}  // namespace rvoxel
