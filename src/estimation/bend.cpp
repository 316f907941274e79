#include "estimation/bend.hpp"

namespace rvoxel::estimation {

// Gauss-Newton on the slices' poses, registered ⊞ (shift + time · bend).
Vector6d find_bend(const IteratedUpdate& update, std::span<const Cloud> slices, double duration_s,
                   const PoseBelief& registered, const Matrix6d& rate_covariance) {
  constexpr int kSteps = 2;
  const Matrix6d shift_prior = inverse_of_covariance(registered.covariance);
  const Matrix6d bend_prior = inverse_of_covariance(rate_covariance);
  Vector6d shift = Vector6d::Zero();
  Vector6d bend = Vector6d::Zero();
  for (int step = 0; step < kSteps; ++step) {
    // The normal equations are [A B; B C] (shift, bend) = −(a, c).
    Matrix6d A = shift_prior;
    Matrix6d B = Matrix6d::Zero();
    Matrix6d C = bend_prior;
    Vector6d a = shift_prior * shift;
    Vector6d c = bend_prior * bend;
    for (std::size_t k = 0; k < slices.size(); ++k) {
      const double t =
          ((static_cast<double>(k) + 0.5) / static_cast<double>(slices.size()) - 0.5) * duration_s;
      const Matrix6d gate = t * t * rate_covariance / (1 + 3 * step);
      const map::Residuals residuals =
          update.weighed_residuals(slices[k], {plus(registered.pose, shift + t * bend), gate});
      A += residuals.information;
      B += t * residuals.information;
      C += t * t * residuals.information;
      a += residuals.gradient;
      c += t * residuals.gradient;
    }
    const Matrix6d A_inverse = inverse_of_covariance(A);
    const Matrix6d coupling = B * A_inverse;
    const Vector6d change = -inverse_of_covariance(C - coupling * B) * (c - coupling * a);
    bend += change;
    shift -= A_inverse * (a + B * change);
  }
  return bend;
}

}  // namespace rvoxel::estimation
