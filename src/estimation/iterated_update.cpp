#include "estimation/iterated_update.hpp"

#include <Eigen/Eigenvalues>
#include <utility>

#include "map/point_noise.hpp"

namespace rvoxel::estimation {
namespace {

// One Gauss-Newton step from `pose` on the residuals and the distance from the prior.
PoseBelief solve_step(const map::Residuals& residuals, const PoseBelief& prior, const Pose& pose) {
  const Vector6d from_prior = minus(pose, prior.pose);
  Matrix6d jacobian = Matrix6d::Identity();
  jacobian.topLeftCorner<3, 3>() = so3::right_jacobian(-from_prior.head<3>()).inverse();
  const Matrix6d pull = jacobian.transpose() * inverse_of_covariance(prior.covariance);
  const Matrix6d covariance = inverse_of_covariance(residuals.information + pull * jacobian);
  return {plus(pose, -covariance * (residuals.gradient + pull * from_prior)), covariance};
}

// Widens a prior by what the paper's motion noise adds in a tenth of a second.
PoseBelief ready_for_a_jolt(PoseBelief prior) {
  prior.covariance += isotropic_covariance(0.4 * kRadPerDeg, 0.01);
  return prior;
}

// A prior that was learnt in calm motion must give way at once to a jolt. This is how far the pose
// that the scan asks for lies beyond four standard deviations of both, in rotation and in
// position.
Vector6d beyond_belief(const map::Residuals& residuals, const PoseBelief& prior, const Pose& pose) {
  const PoseBelief asked = solve_step(residuals, ready_for_a_jolt(prior), pose);
  const Matrix6d covariance = prior.covariance + asked.covariance;
  Vector6d error = minus(asked.pose, prior.pose);
  for (const int part : {0, 3}) {
    const Eigen::Vector3d along = error.segment<3>(part).normalized();
    const double excess = error.segment<3>(part).squaredNorm() -
                          16 * along.dot(covariance.block<3, 3>(part, part) * along);
    error.segment<3>(part) = along * std::sqrt(std::max(excess, 0.0));
  }
  return error;
}

// Takes out of the residuals what they only seem to know.
void discount(map::Residuals& residuals, const FilterOptions& options) {
  // Points on one plane share its error, so a scan knows less than the sum of its points.
  residuals.information *= options.scan_weight;
  residuals.gradient *= options.scan_weight;
  if (options.min_conditioning == 0) return;

  // Along a corridor the noise of the normals poses as information, and drags the scan back to
  // where the last one was. Removing it leaves such a direction to the prediction.
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
  directions.computeDirect(residuals.normals);
  for (int k = 0; k < 3; ++k) {
    if (directions.eigenvalues()[k] >= options.min_conditioning * residuals.normals.trace()) break;
    Vector6d free = Vector6d::Zero();
    free.tail<3>() = directions.eigenvectors().col(k);
    const Matrix6d keep = Matrix6d::Identity() - free * free.transpose();
    residuals.information = keep * residuals.information * keep;
    residuals.gradient = keep * residuals.gradient;
  }
}

// After a step the pose is off by about half of it. The gate follows, but stays wide enough for
// the map's own errors: a tighter one did worse on real scans.
Matrix6d narrowed(const Matrix6d& covariance, const Vector6d& step) {
  const Matrix6d needed =
      isotropic_covariance(0.3 * kRadPerDeg, 0.01) +
      isotropic_covariance(step.head<3>().norm() / 2, step.tail<3>().norm() / 2);
  return covariance.diagonal().cwiseMin(needed.diagonal()).asDiagonal();
}

}  // namespace

IteratedUpdate::IteratedUpdate(const map::VoxelMap& map, const NoiseOptions& noise,
                               const FilterOptions& options)
    : map_(map), noise_(noise), options_(options) {}

Registration IteratedUpdate::run(const Cloud& scan, const PoseBelief& prior,
                                 const PoseBelief& start) const {
  Registration result;
  result.posterior = start;
  map::MatchRule matching = rule(start.covariance);
  // Before the first step a large residual tells of the pose's error, not of an outlier.
  const float robustness = std::exchange(matching.residual_noise.robustness, 0.0F);
  bool converged = false;
  for (; !converged && result.iterations < options_.max_iterations; ++result.iterations) {
    const Pose pose = result.posterior.pose;
    // The first step only has to come close, as the others follow with every point.
    const auto few = static_cast<std::size_t>(options_.first_iteration_points);
    const bool rough =
        result.iterations == 0 && options_.max_iterations >= 3 && few > 0 && few < scan.size();
    result.residuals = rough ? map::match_scan(map_, scan.sample(few), pose, matching)
                             : map::match_scan(map_, scan, pose, matching);
    discount(result.residuals, options_);
    if (prior_may_be_calm()) result.surprise = beyond_belief(result.residuals, prior, pose);
    result.posterior = solve_step(result.residuals, widened(prior, result.surprise), pose);
    result.last_step = minus(result.posterior.pose, pose);
    converged = !rough && result.last_step.head<3>().norm() < options_.converged_deg * kRadPerDeg &&
                result.last_step.tail<3>().norm() < options_.converged_m;
    matching.residual_noise.robustness = robustness;
    if (options_.narrow_gate) {
      matching.gate_noise = map::ray_noise(noise_, narrowed(start.covariance, result.last_step));
    }
  }
  return result;
}

PoseBelief IteratedUpdate::wary(const PoseBelief& prior) const {
  return prior_may_be_calm() ? ready_for_a_jolt(prior) : prior;
}

Pose IteratedUpdate::pull_in(const Cloud& scan, const PoseBelief& prior, const Pose& start,
                             double reach_m) const {
  constexpr int kMostStepsPerWidth = 6;
  Pose pose = start;
  for (double blur_m = reach_m / 3; blur_m > noise_.range_sigma_m; blur_m /= 2) {
    map::MatchRule blurred = rule(isotropic_covariance(0, blur_m));
    blurred.residual_noise.slack_m2 = static_cast<float>(blur_m * blur_m);
    blurred.residual_noise.robustness = 1;
    for (int i = 0; i < kMostStepsPerWidth; ++i) {
      const Pose before = pose;
      pose = solve_step(map::match_scan(map_, scan, pose, blurred), prior, pose).pose;
      const Vector6d step = minus(pose, before);
      if (step.tail<3>().norm() + 5 * reach_m * step.head<3>().norm() < blur_m / 8) break;
    }
  }
  return pose;
}

map::Residuals IteratedUpdate::residuals_at(const Cloud& scan, const Pose& pose) const {
  return map::match_scan(map_, scan, pose, rule(isotropic_covariance(0, noise_.range_sigma_m)));
}

map::Residuals IteratedUpdate::weighed_residuals(const Cloud& scan,
                                                 const PoseBelief& belief) const {
  map::Residuals residuals = map::match_scan(map_, scan, belief.pose, rule(belief.covariance));
  discount(residuals, options_);
  return residuals;
}

map::MatchRule IteratedUpdate::rule(const Matrix6d& pose_covariance) const {
  const auto square = [](double x) { return static_cast<float>(x * x); };
  const double bearing_sigma_deg =
      noise_.residual_bearing_sigma_deg.value_or(noise_.bearing_sigma_deg);
  return {.gate_noise = map::ray_noise(noise_, pose_covariance),
          .gate_sigmas = static_cast<float>(options_.gate_sigmas),
          .residual_noise = {
              .range_variance_m2 = square(noise_.range_sigma_m),
              .bearing_variance_rad2 = square(bearing_sigma_deg * kRadPerDeg),
              .robustness = options_.robust_sigmas > 0 ? square(1 / options_.robust_sigmas) : 0,
              .close_m2 = square(2 * noise_.range_sigma_m),
              .min_sine_squared = square(std::sin(options_.min_incidence_deg * kRadPerDeg))}};
}

}  // namespace rvoxel::estimation
