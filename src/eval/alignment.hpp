#pragma once

#include "eval/pairing.hpp"

namespace rvoxel::eval {

/// A fit to fewer poses is nearly perfect whatever they are.
inline constexpr std::size_t kFewestPairsToFit = 3;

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

void move_world(std::vector<StampedPose>& poses, const Similarity& change);

/// The RMS distance between the positions after `fit_positions` without scale.
double aligned_rmse_m(const Pairs& pairs);
double aligned_rmse_m(const Pairing& pairing, const Poses& estimate, const Poses& reference);

/// The rotation R with the largest sum of b·(R a), given the sum of b aᵀ.
Eigen::Matrix3d best_rotation(const Eigen::Matrix3d& correlation);

/// The standard deviations of the positions along their principal axes, largest first.
Eigen::Vector3d spread_m(const std::vector<StampedPose>& poses);

}  // namespace rvoxel::eval
