#include "eval/evaluation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "eval/corrections.hpp"
#include "eval/diagnosis/diagnosis.hpp"
#include "eval/metrics.hpp"
#include "eval/scorer.hpp"
#include "eval/settings.hpp"

namespace rvoxel::eval {
namespace {

/// The error of T_first⁻¹·T_last against a known transform.
double loop_error_m(const Trajectory& estimate, const Pose& T_first_last) {
  const Pose estimated = estimate.poses.front().pose.inverse() * estimate.poses.back().pose;
  return (estimated.translation() - T_first_last.translation()).norm();
}

void score_ends(const Trajectory& estimate, const Trajectory& ends, Evaluation& result) {
  if (!estimate.has_rotations || estimate.poses.size() < 2) {
    result.warnings.emplace_back(
        "no end-to-end error: a start-to-end transform needs two poses with rotations");
    return;
  }
  const double recorded_s = to_seconds(ends.poses.back().time_ns - ends.poses.front().time_ns);
  const double estimated_s =
      to_seconds(estimate.poses.back().time_ns - estimate.poses.front().time_ns);
  if (estimate.has_times && estimated_s < 0.9 * recorded_s) {
    result.warnings.push_back(
        fmt::format("poor coverage: the estimate lasts {:.1f} s of the recording's {:.1f} s, so "
                    "its end may not be the end that the ground truth means",
                    estimated_s, recorded_s));
  }
  result.end_to_end_m =
      loop_error_m(estimate, ends.poses.front().pose.inverse() * ends.poses.back().pose);
}

void score_against_path(Trajectory estimate, GroundTruth truth, const EvalOptions& options,
                        Evaluation& result) {
  drop_placeholder_rotations(truth.trajectory, estimate);
  if (const std::optional<std::string> problem = why_not_correctable(estimate, truth, options)) {
    result.warnings.push_back(*problem);
    return;
  }
  const Diagnosis diagnosis = diagnose(estimate, truth, options);
  result.warnings.insert(result.warnings.end(), diagnosis.warnings.begin(),
                         diagnosis.warnings.end());
  if (diagnosis.can_be_scored) {
    score_path(std::move(estimate), std::move(truth), options, diagnosis.rotations_compare, result);
  }
}

}  // namespace

Evaluation evaluate(const Trajectory& estimate, const std::optional<GroundTruth>& truth,
                    const EvalOptions& options) {
  return evaluate_in_place(estimate, truth, options);
}

Evaluation evaluate_in_place(Trajectory estimate, std::optional<GroundTruth> truth,
                             const EvalOptions& options) {
  validate_settings(options);
  Evaluation result;
  result.alignment = options.align;
  result.estimate_poses = estimate.poses.size();
  result.reference_poses = truth ? truth->trajectory.poses.size() : 0;
  result.warnings = estimate.warnings;
  if (truth) std::ranges::copy(truth->trajectory.warnings, std::back_inserter(result.warnings));
  if (estimate.poses.empty()) return result;
  result.path_length_m = distances_along_m(estimate.poses).back();

  if (truth && truth->trajectory.ends_only) {
    score_ends(estimate, corrected(*truth, options).trajectory, result);
  } else {
    std::optional<double> loop_m;
    if (options.closed_loop && estimate.poses.size() > 1)
      loop_m = loop_error_m(estimate, Pose::Identity());
    if (truth) score_against_path(std::move(estimate), std::move(*truth), options, result);
    if (loop_m) result.end_to_end_m = loop_m;
  }
  constexpr double kShortestPathM = 1e-3;
  if (result.end_to_end_m && result.path_length_m > kShortestPathM) {
    result.end_to_end_percent = 100 * *result.end_to_end_m / result.path_length_m;
  }
  return result;
}

}  // namespace rvoxel::eval
