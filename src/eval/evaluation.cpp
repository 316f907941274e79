#include <fmt/format.h>

#include <rvoxel/eval/evaluation.hpp>

#include "core/time.hpp"
#include "eval/alignment.hpp"
#include "eval/frames.hpp"
#include "eval/metrics.hpp"
#include "eval/pairing.hpp"
#include "eval/settings.hpp"
#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

/// A fit to fewer poses is nearly perfect whatever they are.
constexpr std::size_t kFewestPairsToFit = 3;

void move_world(std::vector<StampedPose>& poses, const Similarity& change) {
  for (StampedPose& stamped : poses) stamped.pose = change.apply(stamped.pose);
}

std::optional<double> paper_ate_rmse_m(const Trajectory& estimate, const GroundTruth& truth) {
  Pairs pairs = pair_poses(estimate, truth, EvalOptions{});
  if (pairs.size() < kFewestPairsToFit) return std::nullopt;
  move_world(pairs.estimate, fit_positions(pairs, false));
  return statistics_of(position_errors_m(pairs)).value_or(Statistics{}).rmse;
}

/// The error of T_first⁻¹·T_last against a known transform.
double loop_error_m(const Trajectory& estimate, const Pose& T_first_last) {
  const Pose estimated = estimate.poses.front().pose.inverse() * estimate.poses.back().pose;
  return (estimated.translation() - T_first_last.translation()).norm();
}

/// One estimate against ground truth that has a pose for each moment.
class Scorer {
 public:
  Scorer(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& options,
         Evaluation& result)
      : estimate_(estimate),
        truth_(truth),
        options_(options),
        result_(result),
        pairs_(result.pairs),
        reference_turns_(truth.trajectory.has_rotations &&
                         !rotations_are_placeholders(truth.trajectory, estimate)) {}

  void score() {
    pairs_ = pair_poses(estimate_, truth_, options_);
    result_.warnings = coverage_warnings(estimate_, truth_, pairs_, options_);
    result_.paper_ate_rmse_m = paper_ate_rmse_m(estimate_, truth_);
    if (pairs_.size() == 0) return;

    move_to_reference_body();
    align();
    const std::optional<Pose> T_local_earth = local_frame_at(first_reference().translation());
    const bool with_rotations = rotations_compare(T_local_earth.has_value());
    if (T_local_earth) move_both(*T_local_earth);

    result_.errors_m = position_errors_m(pairs_);
    result_.distances_m = distances_along_m(pairs_.reference);
    result_.path_length_m = result_.distances_m.back();
    score_absolute();
    if (pairs_.size() < 2) return;
    if (with_rotations) {
      score_relative();
    } else if (result_.ate_m) {
      score_displacement();
    }
  }

 private:
  void warn(std::string text) { result_.warnings.push_back(std::move(text)); }
  const Pose& first_reference() const { return pairs_.reference.front().pose; }
  bool fits() const { return options_.align == "se3" || options_.align == "sim3"; }

  void move_to_reference_body() {
    const bool prism = !reference_turns_ && !options_.prism_lever_arm_m.isZero();
    const Eigen::Vector3d arm_m = prism ? options_.prism_lever_arm_m : options_.lever_arm_m;
    const Pose T_camera_lidar = truth_.T_camera_lidar.value_or(Pose::Identity());
    Pose T_lidar_body = Eigen::Translation3d(arm_m) * T_camera_lidar.inverse();
    if (!estimate_.has_rotations && !T_lidar_body.translation().isZero()) {
      warn("the estimate has no rotations, so the lever arm was not applied");
      T_lidar_body.translation().setZero();
    }
    for (StampedPose& stamped : pairs_.estimate) {
      stamped.pose = T_camera_lidar * stamped.pose * T_lidar_body;
    }
    result_.T_world_scored = T_camera_lidar.inverse();
  }

  Similarity origin_alignment() {
    const Pose& first = pairs_.estimate.front().pose;
    if (reference_turns_ && estimate_.has_rotations) return {first_reference() * first.inverse()};
    warn("without rotations on both sides, the origin alignment only shifts the estimate");
    return {Pose(Eigen::Translation3d(first_reference().translation() - first.translation()))};
  }

  void align() {
    Similarity alignment;
    if (fits()) alignment = fit_positions(pairs_, options_.align == "sim3");
    if (options_.align == "origin") alignment = origin_alignment();
    move_world(pairs_.estimate, alignment);
    result_.scale = alignment.scale;
    result_.T_world_scored.scale(1 / alignment.scale);
    result_.T_world_scored = result_.T_world_scored * alignment.rigid.inverse();
  }

  /// Changes no figure, and gives plots and other tools small, level coordinates.
  void move_both(const Pose& T_new_old) {
    move_world(pairs_.estimate, {T_new_old});
    move_world(pairs_.reference, {T_new_old});
    result_.T_world_scored = result_.T_world_scored * T_new_old.inverse();
  }

  bool rotations_compare(bool earth_centred) {
    if (!reference_turns_ || !estimate_.has_rotations) return false;
    // Receivers give Earth-centred positions beside rotations in a local level frame.
    if (earth_centred && !body_motions_agree(pairs_)) {
      warn(
          "the ground truth's rotations are not in the frame of its Earth-centred positions, so "
          "only the positions were scored");
      return false;
    }
    if (!body_axes_differ(pairs_)) return true;
    warn(
        "the two trajectories use different body axes, as a LiDAR and a camera do, so only the "
        "positions were scored; say which frame the estimate is in (rvoxel_eval --calib for a "
        "LiDAR's poses on KITTI, rvoxel_sweep --frame)");
    return false;
  }

  void score_absolute() {
    const std::size_t fewest = fits() ? kFewestPairsToFit : options_.align == "origin" ? 2 : 1;
    if (pairs_.size() >= fewest) {
      result_.ate_m = statistics_of(result_.errors_m);
    } else {
      warn(fmt::format("no ATE: the {} alignment needs {} pairs, and there are only {}",
                       options_.align, fewest, pairs_.size()));
    }
  }

  void score_relative() {
    RelativeErrors errors = relative_errors(pairs_, options_.rpe_delta);
    result_.rpe_m = statistics_of(std::move(errors.translations_m));
    result_.rpe_deg = statistics_of(std::move(errors.rotations_deg));
    result_.drift_by_length = drift_by_length(pairs_);
    result_.drift = total_drift(result_.drift_by_length);
    result_.end_to_end_m = motion_error(pairs_, 0, pairs_.size() - 1).translation_m;
  }

  /// Without rotations, the alignment stands in for the first pose's orientation.
  void score_displacement() {
    const auto displacement = [](const std::vector<StampedPose>& poses) -> Eigen::Vector3d {
      return poses.back().pose.translation() - poses.front().pose.translation();
    };
    result_.end_to_end_m = (displacement(pairs_.estimate) - displacement(pairs_.reference)).norm();
  }

  const Trajectory& estimate_;
  const GroundTruth& truth_;
  const EvalOptions& options_;
  Evaluation& result_;
  Pairs& pairs_;
  bool reference_turns_;
};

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

}  // namespace

Evaluation evaluate(const Trajectory& estimate, const std::optional<GroundTruth>& truth,
                    const EvalOptions& options) {
  validate_settings(options);
  Evaluation result;
  result.alignment = options.align;
  result.estimate_poses = estimate.poses.size();
  result.reference_poses = truth ? truth->trajectory.poses.size() : 0;
  if (estimate.poses.empty()) return result;
  result.path_length_m = distances_along_m(estimate.poses).back();

  if (truth && truth->trajectory.ends_only) {
    score_ends(estimate, truth->trajectory, result);
  } else {
    if (truth) Scorer(estimate, *truth, options, result).score();
    if (options.closed_loop && estimate.poses.size() > 1) {
      result.end_to_end_m = loop_error_m(estimate, Pose::Identity());
    }
  }
  constexpr double kShortestPathM = 1e-3;
  if (result.end_to_end_m && result.path_length_m > kShortestPathM) {
    result.end_to_end_percent = 100 * *result.end_to_end_m / result.path_length_m;
  }
  return result;
}

}  // namespace rvoxel::eval
