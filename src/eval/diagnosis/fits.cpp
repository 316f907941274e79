#include "eval/diagnosis/fits.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <functional>
#include <tuple>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "eval/alignment.hpp"
#include "eval/corrections.hpp"
#include "eval/diagnosis/misfit.hpp"

namespace rvoxel::eval {
namespace {

/// Enough to compare one clock offset with another.
constexpr std::size_t kPairsInSearch = 64;
/// A lever arm is fitted along a direction only if the error that remains could not feign this much
/// of it, and if a metre of it changes the ATE by a millimetre at least.
constexpr double kLargestDoubtM = 0.5;
constexpr double kLeastEffect = 1e-3;

/// Adding zero turns -0 into 0.
double rounded(double value, double steps_per_unit) {
  return std::round(value * steps_per_unit) / steps_per_unit + 0.0;
}

Eigen::Vector3d rounded(const Eigen::Vector3d& values, double steps_per_unit) {
  return values.unaryExpr([&](double value) { return rounded(value, steps_per_unit); });
}

Eigen::Vector3d rpy_deg_of(const Eigen::Matrix3d& R) {
  const double level = std::hypot(R(0, 0), R(1, 0));
  const double pitch = std::atan2(-R(2, 0), level);
  // At a pitch of 90°, roll and yaw turn about the same axis.
  if (level < 1e-6) return Eigen::Vector3d(0, pitch, std::atan2(-R(0, 1), R(1, 1))) / kRadPerDeg;
  return Eigen::Vector3d(std::atan2(R(2, 1), R(2, 2)), pitch, std::atan2(R(1, 0), R(0, 0))) /
         kRadPerDeg;
}

/// The mean of a bᵀ over the estimate's directions a and the reference's b.
Eigen::Matrix3d correlation_of(const std::vector<BodyMotion>& motions) {
  Eigen::Matrix3d mean = Eigen::Matrix3d::Zero();
  for (const BodyMotion& motion : motions) {
    mean += motion.estimate * motion.reference.normalized().transpose() /
            static_cast<double>(motions.size());
  }
  return mean;
}

/// One Gauss-Newton step for the point on the estimate's body that the reference follows. The
/// alignment is solved for as well, because it can stand in for a part of any lever arm.
Eigen::Vector3d lever_arm_step_m(Pairs pairs, double least_effect) {
  move_world(pairs.estimate, fit_positions(pairs, false));
  const Eigen::Vector3d origin_m = pairs.estimate.front().pose.translation();
  Eigen::Matrix<double, 9, 9> H = Eigen::Matrix<double, 9, 9>::Zero();
  Eigen::Matrix<double, 9, 1> gradient = Eigen::Matrix<double, 9, 1>::Zero();
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const Pose& pose = pairs.estimate[i].pose;
    Eigen::Matrix<double, 3, 9> J;
    J << pose.linear(), Eigen::Matrix3d::Identity(), -so3::hat(pose.translation() - origin_m);
    H += J.transpose() * J;
    gradient += J.transpose() * (pairs.reference[i].pose.translation() - pose.translation());
  }
  H /= static_cast<double>(pairs.size());
  gradient /= static_cast<double>(pairs.size());
  // Eliminates the alignment's six values. A straight path leaves one of them open.
  for (int k = 8; k >= 3; --k) {
    if (H(k, k) < 1e-9) continue;
    const Eigen::Matrix<double, 9, 1> share = H.col(k) / H(k, k);
    gradient -= share * gradient[k];
    H -= (share * H.row(k)).eval();
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(H.topLeftCorner<3, 3>());
  Eigen::Vector3d step_m = Eigen::Vector3d::Zero();
  for (int k = 0; k < 3; ++k) {
    // The root of an eigenvalue is the ATE that a metre of lever arm in that direction causes.
    const double effect_squared = solver.eigenvalues()[k];
    if (effect_squared < least_effect * least_effect) continue;
    const Eigen::Vector3d direction = solver.eigenvectors().col(k);
    step_m += direction * direction.dot(gradient.head<3>()) / effect_squared;
  }
  return step_m;
}

EvalOptions with_lever_arm_step(const Trial& trial, const Pairs& raw, EvalOptions options,
                                double least_effect) {
  const Eigen::Vector3d step_m =
      lever_arm_step_m(trial.corrected_pairs(raw, options), least_effect);
  options.*lever_arm_for(trial.truth().trajectory, options) +=
      body_in_lidar_frame(trial.truth(), options).linear() * step_m;
  return options;
}

/// Scans a grid, and closes in on its best point with parabolas through the squared misfit. Returns
/// the roundest value that is about as good as the best.
double best_offset_s(const std::function<double(double)>& misfit_m, double from_s, double to_s,
                     int steps) {
  double best_s = from_s;
  double best_m = Misfit().position_m;
  const auto try_offset = [&](double offset_s) {
    const double here_m = misfit_m(offset_s);
    if (here_m < best_m) std::tie(best_s, best_m) = std::pair(offset_s, here_m);
    return here_m * here_m;
  };
  const double grid_s = (to_s - from_s) / steps;
  for (int i = 0; i <= steps; ++i) try_offset(from_s + i * grid_s);
  for (double step_s = grid_s / 2; step_s > 0.02; step_s /= 4) {
    const double middle_s = best_s;
    const double middle = best_m * best_m;
    const double before = try_offset(middle_s - step_s);
    const double after = try_offset(middle_s + step_s);
    const double curvature = before - 2 * middle + after;
    if (!std::isfinite(curvature) || curvature <= 0) continue;
    try_offset(middle_s + step_s * std::clamp((before - after) / (2 * curvature), -4.0, 4.0));
  }
  for (const double steps_per_s : {1, 10, 100}) {
    const double round_s = rounded(best_s, steps_per_s);
    if (misfit_m(round_s) <= 1.1 * best_m) return round_s;
  }
  return rounded(best_s, 1000);
}

}  // namespace

EvalOptions fit_length_unit(const Trial& trial, const Pairs& raw, EvalOptions options) {
  EvalOptions in_metres = options;
  in_metres.position_unit = "m";
  const Pairs pairs = trial.corrected_pairs(raw, in_metres);
  const double metres_per_unit = spread_m(pairs.estimate).norm() / spread_m(pairs.reference).norm();
  for (const LengthUnit& unit : kLengthUnits) {
    // An estimate that slips along a corridor can come out three times too short, but hardly a
    // hundred times.
    const double tolerance = unit.symbol == "ft" ? 0.02 : 0.2;
    if (std::abs(metres_per_unit / unit.metres - 1) < tolerance)
      options.position_unit = unit.symbol;
  }
  return options;
}

EvalOptions fit_body_axes(const Trial& trial, const Pairs& raw, EvalOptions options) {
  constexpr double kSnapRad = 4 * kRadPerDeg;
  options.body_rpy_deg.setZero();
  const Pairs pairs = trial.corrected_pairs(raw, options);
  const BodyMotions motions = body_motions(pairs);
  // Each later term only settles what the earlier ones leave open, such as the roll on a straight
  // road. The last picks the least rotation.
  const Eigen::Matrix3d clear = correlation_of(motions.travels) + correlation_of(motions.turns);
  const Eigen::Matrix3d R_estimate_truth = best_rotation(
      clear + 1e-2 * correlation_of(slight_turns(pairs)) + 1e-4 * Eigen::Matrix3d::Identity());
  const Eigen::Matrix3d swap = R_estimate_truth.array().round() + 0.0;
  const bool is_swap = swap.isUnitary() && swap.determinant() > 0 &&
                       ((swap - R_estimate_truth) * clear.transpose()).norm() < kSnapRad;
  options.body_rpy_deg = rounded(rpy_deg_of(is_swap ? swap : R_estimate_truth), 10);
  return options;
}

EvalOptions fit_lever_arm(const Trial& trial, EvalOptions options) {
  const Pairs raw = trial.raw_pairs(options.time_offset_s, 4 * kPairsInSearch);
  if (raw.size() < kFewestPairsToJudge) return options;
  const EvalOptions free = with_lever_arm_step(trial, raw, options, kLeastEffect);
  const double remaining_m = position_misfit_m(trial.corrected_pairs(raw, free));
  for (int i = 0; i < 2; ++i) {
    options = with_lever_arm_step(trial, raw, options,
                                  std::max(kLeastEffect, remaining_m / kLargestDoubtM));
  }
  Eigen::Vector3d& arm_m = options.*lever_arm_for(trial.truth().trajectory, options);
  arm_m = rounded(arm_m, 100);
  return options;
}

std::vector<char> open_axes_of_lever_arm(const Trial& trial, const EvalOptions& options) {
  const double best_m = position_misfit_m(trial.pairs(options));
  std::vector<char> axes;
  for (int axis = 0; axis < 3; ++axis) {
    EvalOptions moved = options;
    (moved.*lever_arm_for(trial.truth().trajectory, options))[axis] += kLargestDoubtM;
    const double moved_m = position_misfit_m(trial.pairs(moved));
    if (moved_m < 1.5 * best_m + kLargestDoubtM * kLeastEffect) axes.push_back("xyz"[axis]);
  }
  return axes;
}

EvalOptions fit_near_time_offset(const Trial& trial, EvalOptions options, bool and_lever_arm) {
  const auto misfit_m = [&](double offset_s) {
    const Pairs raw = trial.raw_pairs(offset_s, kPairsInSearch);
    if (raw.size() < kFewestPairsToJudge) return Misfit().position_m;
    return position_misfit_m(trial.corrected_pairs(
        raw, and_lever_arm ? with_lever_arm_step(trial, raw, options, kLeastEffect) : options));
  };
  options.time_offset_s =
      best_offset_s(misfit_m, options.time_offset_s - 1, options.time_offset_s + 1, 6);
  return and_lever_arm ? fit_lever_arm(trial, options) : options;
}

EvalOptions fit_any_time_offset(const Trial& trial, EvalOptions options) {
  constexpr double kLeastOverlap = 0.75;
  const Poses& estimate = trial.estimate().poses;
  const Poses& reference = trial.truth().trajectory.poses;
  const double overlap_s = kLeastOverlap * std::min(span_s(estimate), span_s(reference));
  const double from_s = to_seconds(estimate.front().time_ns - reference.back().time_ns) + overlap_s;
  const double to_s = to_seconds(estimate.back().time_ns - reference.front().time_ns) - overlap_s;
  // A gap in either trajectory must not leave a few pairs, which would fit anywhere.
  const auto misfit_m = [&](double offset_s) {
    const Pairs raw = trial.raw_pairs(offset_s, kPairsInSearch);
    if (raw.size() == 0 || span_s(raw.estimate) < 0.9 * overlap_s) return Misfit().position_m;
    return position_misfit_m(trial.corrected_pairs(raw, options));
  };
  const int steps = static_cast<int>(std::clamp(to_s - from_s, 6.0, 1000.0));
  options.time_offset_s = best_offset_s(misfit_m, from_s, to_s, steps);
  return options;
}

}  // namespace rvoxel::eval
