#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// Takes a position p to rigid * (scale * p).
struct Similarity {
  Pose rigid = Pose::Identity();
  double scale = 1;

  Pose apply(Pose pose) const {
    pose.translation() *= scale;
    return rigid * pose;
  }
};

/// The least-squares fit of the estimate's positions to the reference's (Umeyama 1991). Where the
/// path is straight or still, it is one of the fits that are equally good.
Similarity fit_positions(const Pairs& pairs, bool with_scale);

/// The rotation R with the largest sum of b·(R a), given the sum of b aᵀ.
Eigen::Matrix3d best_rotation(const Eigen::Matrix3d& correlation);

/// The standard deviations of the positions along their principal axes, largest first.
Eigen::Vector3d spread_m(const std::vector<StampedPose>& poses);

}  // namespace rvoxel::eval
