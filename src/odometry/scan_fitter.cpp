#include "odometry/scan_fitter.hpp"

#include <vector>

namespace rvoxel {
namespace {

using estimation::MotionModel;
using estimation::point_shift_m;

// A pose that is known to fit needs a gate only for the map's own errors.
PoseBelief aligned_at(const Pose& pose) {
  return {pose, isotropic_covariance(0.3 * kRadPerDeg, 0.02)};
}

}  // namespace

Vector6d mean_rates(const MotionModel& motion, double duration_s) {
  const std::vector<Pose> ends = motion.path(2);
  return along_axes(motion.belief().pose.linear()) * minus(ends[1], ends[0]) / duration_s;
}

double deskew_change_m(const MotionModel& a, const MotionModel& b, double voxel_size_m) {
  const std::vector<Pose> from = a.path(2);
  const std::vector<Pose> to = b.path(2);
  return point_shift_m(estimation::distance(to[1].inverse() * to[0], from[1].inverse() * from[0]),
                       voxel_size_m);
}

ScanFitter::ScanFitter(const ReducedScan& scan, const MotionModel& predicted,
                       const estimation::IteratedUpdate& update, const OdometryOptions& options,
                       bool is_map_straight)
    : scan_(scan),
      predicted_(predicted),
      prior_(predicted.belief()),
      points_(scan.deskewed(predicted)),
      update_(update),
      options_(options),
      follows_motion_(is_map_straight && !scan.times_s().empty()) {}

FittedScan ScanFitter::fit_from_prediction() const {
  PoseBelief start = update_.gate_prior(prior_);
  // The gate of a vague prediction, as at the start, would let in every wrong match.
  if (options_.tracking.coarse_alignment ||
      estimation::largest_sigmas(start.covariance).m > estimation::kWidestBasin.m) {
    start = aligned_at(update_.align(points_.sample(estimation::kAlignmentPoints), start));
  }
  return fit(start, {});
}

// The move is taken for a jump only if the scan then fits better.
FittedScan ScanFitter::fit_from(const Pose& start, bool is_jump) const {
  const Vector6d inflation = minus(start, prior_.pose);
  if (is_jump) return fit(aligned_at(start), {inflation, true});
  FittedScan smooth = fit(aligned_at(start), {inflation, false});
  if (!follows_motion_) return smooth;
  FittedScan jump = fit(aligned_at(start), {inflation, true});
  return std::move(jump.registration.inlier_share() > smooth.registration.inlier_share() ? jump
                                                                                         : smooth);
}

// The update allows for a skew to the first order. Where the motion changes by more than that
// bears, the scan is deskewed and matched again.
FittedScan ScanFitter::fit(PoseBelief start, const Move& move) const {
  constexpr int kMostPasses = 3;
  constexpr double kLinearSkewSigmas = 6;
  FittedScan found = {predicted_.clone(), points_, {}};
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const std::unique_ptr<MotionModel> used = std::move(found.motion);
    const estimation::SkewPrior skew = skew_prior(*used, move);
    const int iterations = found.registration.iterations;
    found.registration = update_.run(found.points, widened(prior_, move.inflation), start, skew);
    found.registration.iterations += iterations;
    found.motion = moved(found.registration.posterior, move, found.registration.inflation);
    if (!follows_motion_) break;

    const bool is_skewed = !skew.times_s.empty();
    const double duration_s = scan_.span().duration_s();
    if (is_skewed) {
      found.motion->correct_rates(mean_rates(*used, duration_s) + found.registration.skew -
                                  mean_rates(*found.motion, duration_s));
    }
    found.points = scan_.deskewed(*found.motion);
    if (deskew_change_m(*used, *found.motion, update_.voxel_size_m()) <=
        (is_skewed ? kLinearSkewSigmas : 1) * options_.noise.range_sigma_m) {
      break;
    }
    start = aligned_at(found.pose());
  }
  return found;
}

// A scan counts as rigid where its motion is too well known for its shape to tell more.
estimation::SkewPrior ScanFitter::skew_prior(const MotionModel& used, const Move& move) const {
  const Matrix6d covariance = predicted_.skew_covariance();
  const double duration_s = scan_.span().duration_s();
  const double doubt_m_s =
      point_shift_m(estimation::largest_sigmas(covariance), update_.voxel_size_m());
  if (!follows_motion_ || options_.filter.sweep_slices < 2 ||
      doubt_m_s * duration_s <= options_.noise.range_sigma_m) {
    return {};
  }
  const Vector6d used_rates = mean_rates(used, duration_s);
  return {scan_.times_s(), scan_.span().middle_s(), covariance,
          [=, this](const Pose& pose) -> Vector6d {
            return mean_rates(*moved({pose}, move, Vector6d::Zero()), duration_s) - used_rates;
          }};
}

std::unique_ptr<MotionModel> ScanFitter::moved(const PoseBelief& posterior, const Move& move,
                                               const Vector6d& inflation) const {
  std::unique_ptr<MotionModel> motion = predicted_.clone();
  if (move.is_jump) {
    motion->jump(posterior);
  } else {
    motion->inflate(move.inflation);
    motion->inflate(inflation);
    motion->correct(posterior);
  }
  return motion;
}

}  // namespace rvoxel
