#include "eval/alignment.hpp"

#include <Eigen/SVD>

#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

// `position(i)` gives the positions, so that they need not be copied out of their poses.

auto positions_of(const Poses& poses) {
  return [&poses](std::size_t i) -> Eigen::Vector3d { return poses[i].pose.translation(); };
}

/// Summed relative to the first, since Earth-centred coordinates would lose digits.
Eigen::Vector3d centroid(std::size_t count, const auto& position) {
  const Eigen::Vector3d first = position(0);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < count; ++i) sum += position(i) - first;
  return first + sum / static_cast<double>(count);
}

Eigen::Matrix3d covariance(std::size_t count, const auto& a, const auto& b) {
  const Eigen::Vector3d mean_a = centroid(count, a);
  const Eigen::Vector3d mean_b = centroid(count, b);
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < count; ++i) sum += (a(i) - mean_a) * (b(i) - mean_b).transpose();
  return sum / static_cast<double>(count);
}

Similarity best_similarity(std::size_t count, const auto& estimate, const auto& reference,
                           bool with_scale) {
  const Eigen::Matrix3d correlation = covariance(count, reference, estimate);
  Similarity fit;
  fit.rigid.linear() = best_rotation(correlation);
  // If either side stands still, the best scale is zero or infinite, and would hide every error.
  constexpr double kStillM2 = 1e-12;
  const double explained = (fit.rigid.linear().transpose() * correlation).trace();
  if (with_scale && explained > kStillM2) {
    fit.scale = explained / covariance(count, estimate, estimate).trace();
  }
  fit.rigid.translation() =
      centroid(count, reference) - fit.scale * (fit.rigid.linear() * centroid(count, estimate));
  return fit;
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
  return best_similarity(pairs.size(), positions_of(pairs.estimate), positions_of(pairs.reference),
                         with_scale);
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

double aligned_rmse_m(const Pairing& pairing, const Poses& estimate, const Poses& reference) {
  const auto own = [&](std::size_t i) -> Eigen::Vector3d {
    return estimate[pairing[i].estimate].pose.translation();
  };
  const auto other = [&](std::size_t i) -> Eigen::Vector3d {
    return reference_pose(pairing[i], reference).translation();
  };
  const Similarity fit = best_similarity(pairing.size(), own, other, false);
  // Summed as the ATE is, so that the two are equal to the bit where they mean the same.
  std::vector<double> errors_m(pairing.size());
  for (std::size_t i = 0; i < pairing.size(); ++i) {
    errors_m[i] = (fit.apply(estimate[pairing[i].estimate].pose).translation() - other(i)).norm();
  }
  return statistics_of(std::move(errors_m)).value_or(Statistics()).rmse;
}

Eigen::Vector3d spread_m(const std::vector<StampedPose>& poses) {
  const auto positions = positions_of(poses);
  return Eigen::JacobiSVD<Eigen::Matrix3d>(covariance(poses.size(), positions, positions))
      .singularValues()
      .cwiseSqrt();
}

}  // namespace rvoxel::eval
