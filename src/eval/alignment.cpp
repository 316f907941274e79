#include "eval/alignment.hpp"

#include <Eigen/SVD>

namespace rvoxel::eval {
namespace {

/// Summed relative to the first, since Earth-centred coordinates would lose digits.
Eigen::Vector3d centroid(const std::vector<StampedPose>& poses) {
  const Eigen::Vector3d first = poses.front().pose.translation();
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const StampedPose& stamped : poses) sum += stamped.pose.translation() - first;
  return first + sum / static_cast<double>(poses.size());
}

Eigen::Matrix3d covariance(const std::vector<StampedPose>& a, const std::vector<StampedPose>& b) {
  const Eigen::Vector3d mean_a = centroid(a);
  const Eigen::Vector3d mean_b = centroid(b);
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += (a[i].pose.translation() - mean_a) * (b[i].pose.translation() - mean_b).transpose();
  }
  return sum / static_cast<double>(a.size());
}

}  // namespace

Eigen::Matrix3d best_rotation(const Eigen::Matrix3d& correlation) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(correlation,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d u = svd.matrixU();
  if (u.determinant() * svd.matrixV().determinant() < 0) u.col(2) *= -1;
  return u * svd.matrixV().transpose();
}

Similarity fit_positions(const Pairs& pairs, bool with_scale) {
  const Eigen::Matrix3d correlation = covariance(pairs.reference, pairs.estimate);
  Similarity fit;
  fit.rigid.linear() = best_rotation(correlation);
  // If either side stands still, the best scale is zero or infinite, and would hide every error.
  constexpr double kStillM2 = 1e-12;
  const double explained = (fit.rigid.linear().transpose() * correlation).trace();
  if (with_scale && explained > kStillM2) {
    fit.scale = explained / covariance(pairs.estimate, pairs.estimate).trace();
  }
  fit.rigid.translation() =
      centroid(pairs.reference) - fit.scale * (fit.rigid.linear() * centroid(pairs.estimate));
  return fit;
}

void move_world(std::vector<StampedPose>& poses, const Similarity& change) {
  for (StampedPose& stamped : poses) stamped.pose = change.apply(stamped.pose);
}

double aligned_rmse_m(const Pairs& pairs) {
  const Pose rigid = fit_positions(pairs, false).rigid;
  double sum_m2 = 0;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const Eigen::Vector3d aligned_m = rigid * pairs.estimate[i].pose.translation();
    sum_m2 += (aligned_m - pairs.reference[i].pose.translation()).squaredNorm();
  }
  return std::sqrt(sum_m2 / static_cast<double>(pairs.size()));
}

Eigen::Vector3d spread_m(const std::vector<StampedPose>& poses) {
  return Eigen::JacobiSVD<Eigen::Matrix3d>(covariance(poses, poses)).singularValues().cwiseSqrt();
}

}  // namespace rvoxel::eval
