#include "eval/diagnosis/misfit.hpp"

#include <cmath>

#include "core/so3.hpp"
#include "eval/alignment.hpp"
#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

/// Both are well above the noise of any ground truth.
constexpr double kTravelM = 1;
constexpr double kTurnRad = 5 * kRadPerDeg;
constexpr std::size_t kFewestStretches = 3;

Eigen::Vector3d travel_m(const std::vector<StampedPose>& poses, std::size_t from, std::size_t to) {
  const Pose& start = poses[from].pose;
  return start.linear().transpose() * (poses[to].pose.translation() - start.translation());
}

Eigen::Vector3d turn_rad(const std::vector<StampedPose>& poses, std::size_t from, std::size_t to) {
  return so3::log(poses[from].pose.linear().transpose() * poses[to].pose.linear());
}

/// Cuts the path wherever the estimate's `motion` has reached the size `least`.
template <class Motion>
std::vector<BodyMotion> stretches(const Pairs& pairs, Motion motion, double least) {
  std::vector<BodyMotion> found;
  for (std::size_t from = 0, to = 1; to < pairs.size(); ++to) {
    const Eigen::Vector3d estimated = motion(pairs.estimate, from, to);
    if (estimated.norm() < least) continue;
    found.push_back({estimated.normalized(), motion(pairs.reference, from, to) / estimated.norm()});
    from = to;
  }
  if (found.size() < kFewestStretches) found.clear();
  return found;
}

double median_difference(const std::vector<BodyMotion>& motions) {
  std::vector<double> differences;
  differences.reserve(motions.size());
  for (const BodyMotion& motion : motions) {
    differences.push_back((motion.estimate - motion.reference).norm());
  }
  return median_of(std::move(differences)).value_or(0);
}

double step_misfit_m(const Pairs& pairs) {
  const Pose rigid = fit_positions(pairs, false).rigid;
  const auto error_m = [&](std::size_t i) -> Eigen::Vector3d {
    return rigid * pairs.estimate[i].pose.translation() - pairs.reference[i].pose.translation();
  };
  const std::size_t step = std::max<std::size_t>(1, pairs.size() / 40);
  double sum_m2 = 0;
  for (std::size_t i = step; i < pairs.size(); ++i) {
    sum_m2 += (error_m(i) - error_m(i - step)).squaredNorm();
  }
  return std::sqrt(sum_m2 / static_cast<double>(pairs.size() - step));
}

}  // namespace

BodyMotions body_motions(const Pairs& pairs) {
  BodyMotions motions{stretches(pairs, travel_m, kTravelM), stretches(pairs, turn_rad, kTurnRad)};
  // The lengths are a matter of the positions' unit, not of the rotations.
  for (BodyMotion& travel : motions.travels) travel.reference.normalize();
  return motions;
}

std::vector<BodyMotion> slight_turns(const Pairs& pairs) {
  return stretches(pairs, turn_rad, kTurnRad / 20);
}

double position_misfit_m(const Pairs& pairs) {
  return pairs.size() < kFewestPairsToJudge ? Misfit().position_m : aligned_rmse_m(pairs);
}

Misfit misfit_of(const Pairs& pairs, bool with_rotations) {
  Misfit misfit{.position_m = position_misfit_m(pairs)};
  if (pairs.size() < kFewestPairsToJudge) return misfit;
  misfit.step_m = step_misfit_m(pairs);
  misfit.extent_m = spread_m(pairs.estimate).norm();
  if (with_rotations) {
    const BodyMotions motions = body_motions(pairs);
    misfit.travel = median_difference(motions.travels);
    misfit.turn = median_difference(motions.turns);
  }
  return misfit;
}

}  // namespace rvoxel::eval
