#include "eval/scorer.hpp"

#include <fmt/format.h>

#include "eval/alignment.hpp"
#include "eval/corrections.hpp"
#include "eval/coverage.hpp"
#include "eval/metrics.hpp"
#include "eval/pairing.hpp"
#include "eval/statistics.hpp"
#include "support/earth.hpp"

namespace rvoxel::eval {
namespace {

std::optional<double> paper_ate_rmse_m(const Trajectory& estimate, const GroundTruth& truth,
                                       const EvalOptions& options) {
  const Pairing pairing = pair_rows(estimate, truth, {.drop_spikes = options.drop_spikes});
  if (pairing.size() < kFewestPairsToFit) return std::nullopt;
  return aligned_rmse_m(pairing, estimate.poses, truth.trajectory.poses);
}

class Scorer {
 public:
  Scorer(Trajectory estimate, GroundTruth truth, const EvalOptions& options, Evaluation& result)
      : estimate_(std::move(estimate)),
        truth_(std::move(truth)),
        options_(options),
        result_(result),
        pairs_(result.pairs),
        reference_turns_(truth_.trajectory.has_rotations) {}

  void score(bool trust_rotations) {
    result_.paper_ate_rmse_m = paper_ate_rmse_m(estimate_, truth_, options_);
    pair();
    if (pairs_.size() == 0) return;

    move_to_reference_body();
    align();
    if (const auto T_local_earth = wgs84::T_local_earth(first_reference().translation())) {
      move_both(*T_local_earth);
    }

    result_.errors_m = position_errors_m(pairs_);
    result_.distances_m = distances_along_m(pairs_.reference);
    result_.path_length_m = result_.distances_m.back();
    score_absolute();
    if (pairs_.size() < 2) return;
    if (trust_rotations && reference_turns_ && estimate_.has_rotations) {
      score_relative();
    } else if (result_.ate_m) {
      score_displacement();
    }
  }

 private:
  void pair() {
    const Pairing pairing = pair_rows(estimate_, truth_, options_);
    for (std::string& text : coverage_warnings(estimate_, truth_, pairing, options_))
      warn(std::move(text));
    pairs_ = take_pairs(pairing, std::move(estimate_.poses), std::move(truth_.trajectory.poses));
  }

  void warn(std::string text) { result_.warnings.push_back(std::move(text)); }
  const Pose& first_reference() const { return pairs_.reference.front().pose; }
  bool fits() const { return options_.align == "se3" || options_.align == "sim3"; }

  void move_to_reference_body() {
    const Pose T_camera_lidar = truth_.T_camera_lidar.value_or(Pose::Identity());
    Pose T_lidar_body = body_in_lidar_frame(truth_, options_);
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

  Trajectory estimate_;  ///< Without its poses once they are paired, like the next.
  GroundTruth truth_;
  const EvalOptions& options_;
  Evaluation& result_;
  Pairs& pairs_;
  bool reference_turns_;
};

}  // namespace

void score_path(Trajectory estimate, GroundTruth truth, const EvalOptions& options,
                bool trust_rotations, Evaluation& result) {
  Scorer(std::move(estimate), corrected(std::move(truth), options), options, result)
      .score(trust_rotations);
}

}  // namespace rvoxel::eval
