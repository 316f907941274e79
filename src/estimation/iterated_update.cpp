#include "estimation/iterated_update.hpp"

#include <Eigen/Eigenvalues>
#include <utility>

#include "estimation/lazy_matcher.hpp"
#include "map/voxel_map.hpp"

namespace rvoxel::estimation {
namespace {

// A prior in the form that a step needs.
struct Anchor {
  explicit Anchor(const PoseBelief& prior)
      : pose(prior.pose), information(inverse_of_covariance(prior.covariance)) {}

  Pose pose;
  Matrix6d information;
};

// The normal equations of the residuals and the distance from the prior, linearised at `pose`.
std::pair<Matrix6d, Vector6d> normal_equations(const map::Residuals& residuals, const Anchor& prior,
                                               const Pose& pose) {
  const Vector6d from_prior = minus(pose, prior.pose);
  Matrix6d jacobian = Matrix6d::Identity();
  jacobian.topLeftCorner<3, 3>() = so3::right_jacobian(-from_prior.head<3>()).inverse();
  const Matrix6d pull = jacobian.transpose() * prior.information;
  return {residuals.information + pull * jacobian, residuals.gradient + pull * from_prior};
}

// One Gauss-Newton step from `pose`.
PoseBelief solve_step(const map::Residuals& residuals, const PoseBelief& prior, const Pose& pose) {
  const auto [information, gradient] = normal_equations(residuals, Anchor(prior), pose);
  const Matrix6d covariance = inverse_of_covariance(information);
  return {plus(pose, -covariance * gradient), covariance};
}

// Widens a prior by what the paper's motion noise adds in a tenth of a second.
PoseBelief with_full_noise(PoseBelief prior) {
  prior.covariance += isotropic_covariance(0.4 * kRadPerDeg, 0.01);
  return prior;
}

// A prior that was learnt in steady motion must give way at once to a large innovation. This is how
// far the pose that the scan asks for lies beyond four standard deviations of both, in rotation and
// in position.
Vector6d excess_innovation(const map::Residuals& residuals, const PoseBelief& prior,
                           const Pose& pose) {
  const PoseBelief asked = solve_step(residuals, with_full_noise(prior), pose);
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

// Projects on to the directions of travel that hardly any plane faces, as along a tunnel.
Matrix6d open_directions(const map::Residuals& residuals, double min_conditioning) {
  Matrix6d projection = Matrix6d::Zero();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
  directions.computeDirect(residuals.normals);
  for (int k = 0; k < 3 && min_conditioning > 0; ++k) {
    if (directions.eigenvalues()[k] >= min_conditioning * residuals.normals.trace()) break;
    const Eigen::Vector3d open = directions.eigenvectors().col(k);
    projection.bottomRightCorner<3, 3>() += open * open.transpose();
  }
  return projection;
}

// Takes out of the residuals what they only seem to know. Points on one plane share its error, so
// a scan knows less than the sum of its points. Along an open direction the noise of the normals
// poses as information, and would drag the scan back to where the last one was.
void discount(map::Residuals& residuals, double weight, const Matrix6d& open) {
  const Matrix6d keep = Matrix6d::Identity() - open;
  for (Matrix6d* sum :
       {&residuals.information, &residuals.timed_information, &residuals.twice_timed_information}) {
    *sum = weight * keep * *sum * keep;
  }
  for (Vector6d* sum : {&residuals.gradient, &residuals.timed_gradient})
    *sum = weight * keep * *sum;
}

// The skew's step, for any step of the pose.
struct SkewStep {
  Vector6d alone = Vector6d::Zero();
  Matrix6d by_pose = Matrix6d::Zero();
};

// Leaves the residuals of the pose alone, with the skew at its best for each pose (Schur's
// complement). `surprise` is the skew's distance from its prior.
SkewStep eliminate_skew(map::Residuals& residuals, const Matrix6d& prior_covariance,
                        const Vector6d& surprise) {
  const Matrix6d prior = inverse_of_covariance(prior_covariance);
  const Matrix6d covariance = inverse_of_covariance(residuals.twice_timed_information + prior);
  const SkewStep step = {-covariance * (residuals.timed_gradient + prior * surprise),
                         -covariance * residuals.timed_information};
  residuals.information += residuals.timed_information * step.by_pose;
  residuals.gradient += residuals.timed_information * step.alone;
  return step;
}

// An open direction wobbles from scan to scan, and a filter would read the position along it from
// that wobble. So it is given back to the prior, as in a Schmidt-Kalman filter.
PoseBelief with_prior_along(const Matrix6d& open, PoseBelief posterior, const PoseBelief& prior) {
  posterior.pose.translation() -= (open * minus(posterior.pose, prior.pose)).tail<3>();
  posterior.covariance += open * (prior.covariance - posterior.covariance) * open;
  return posterior;
}

}  // namespace

double UpdateResult::inlier_share() const {
  return residuals.normals.trace() /
         static_cast<double>(std::max<std::size_t>(residuals.points, 1));
}

double UpdateResult::agreement() const {
  const std::size_t covered = std::max({residuals.covered, residuals.matches, std::size_t{1}});
  return residuals.normals.trace() / static_cast<double>(covered);
}

IteratedUpdate::IteratedUpdate(const map::VoxelMap& map, const NoiseOptions& noise,
                               const FilterOptions& options)
    : map_(map), noise_(noise), options_(options) {}

UpdateResult IteratedUpdate::run(const Cloud& scan, const PoseBelief& prior,
                                 const PoseBelief& start, const SkewPrior& skew_prior) const {
  UpdateResult result;
  result.posterior = start;
  const bool is_skewed = !skew_prior.times_s.empty();
  map::Skew skew = {skew_prior.times_s, skew_prior.middle_s};
  map::MatchRule matching = rule(start.covariance);
  // Before the first step a large residual tells of the pose's error, not of an outlier.
  const float robustness = std::exchange(matching.residual_noise.robustness, 0.0F);
  LazyMatcher matcher(map_, scan, largest_sigmas(start.covariance), options_.rematch_share);
  bool converged = false;
  for (; !converged && result.iterations < options_.max_iterations; ++result.iterations) {
    const Pose pose = result.posterior.pose;
    // The first step only has to come close, as the others follow with every point.
    const auto few = static_cast<std::size_t>(options_.first_iteration_points);
    const bool rough =
        result.iterations == 0 && options_.max_iterations >= 3 && few > 0 && few < scan.size();
    result.residuals = rough ? map::match_scan(map_, scan.sample(few), pose, matching, skew)
                             : matcher.residuals_at(pose, matching, skew);
    const Matrix6d open = open_directions(result.residuals, options_.min_conditioning);
    discount(result.residuals, options_.scan_weight, open);
    const SkewStep skew_step = is_skewed ? eliminate_skew(result.residuals, skew_prior.covariance,
                                                          skew.rates - skew_prior.mean(pose))
                                         : SkewStep();
    if (prior_may_be_narrow()) result.inflation = excess_innovation(result.residuals, prior, pose);
    const PoseBelief inflated = widened(prior, result.inflation);
    result.posterior =
        with_prior_along(open, solve_step(result.residuals, inflated, pose), inflated);
    const Vector6d step = minus(result.posterior.pose, pose);
    result.skew = skew.rates += skew_step.alone + skew_step.by_pose * step;
    converged = !rough && step.head<3>().norm() < options_.converged_deg * kRadPerDeg &&
                step.tail<3>().norm() < options_.converged_m;
    matching.residual_noise.robustness = robustness;
  }
  return result;
}

PoseBelief IteratedUpdate::gate_prior(const PoseBelief& prior) const {
  return prior_may_be_narrow() ? with_full_noise(prior) : prior;
}

Pose IteratedUpdate::align(const Cloud& scan, const PoseBelief& guess) const {
  constexpr Spread kSharp = {0.4 * kRadPerDeg, 0.025};  // From here on `run` needs no help.
  constexpr int kMostStepsOfLevel = 5;
  // Against the guess, the scan counts as this many independent points.
  constexpr double kIndependentPoints = 50;

  const Spread sigmas = largest_sigmas(guess.covariance);
  const Spread blur = {std::min(2 * sigmas.rad, kWidestBasin.rad),
                       std::min(3 * sigmas.m, kWidestBasin.m)};
  const Anchor held({guess.pose, 2 * guess.covariance});
  Pose pose = guess.pose;
  // The blur falls by even factors to twice the sharp one. Only the last level needs all points.
  constexpr double kMostFactor = 3;
  const double widest = std::max(blur.rad / kSharp.rad, blur.m / kSharp.m);
  if (!(widest > 1)) return pose;
  const double fall = std::max(widest / 2, 1.0);
  const auto steps = static_cast<int>(std::ceil(std::log(fall) / std::log(kMostFactor)));
  const Cloud few = scan.sample(kAlignmentPoints / 2);
  for (int k = 0; k <= steps; ++k) {
    const double share = std::pow(fall, -k / std::max(1.0 * steps, 1.0));
    const Spread level = {std::max(share * blur.rad, kSharp.rad / 2),
                          std::max(share * blur.m, kSharp.m / 2)};
    const Cloud& points = k < steps ? few : scan;
    const double weight = kIndependentPoints / static_cast<double>(points.size());
    map::MatchRule blurred = rule(isotropic_covariance(level.rad, level.m));
    blurred.residual_noise.bearing_variance_rad2 = static_cast<float>(level.rad * level.rad / 4);
    blurred.residual_noise.slack_m2 = static_cast<float>(level.m * level.m / 4);
    blurred.residual_noise.robustness = 1;
    LazyMatcher matcher(map_, points, level, options_.rematch_share);
    for (int i = 0; i < kMostStepsOfLevel; ++i) {
      map::Residuals residuals = matcher.residuals_at(pose, blurred);
      residuals.information *= weight;
      residuals.gradient *= weight;
      const auto [information, gradient] = normal_equations(residuals, held, pose);
      const Vector6d step = -information.ldlt().solve(gradient);
      pose = plus(pose, step);
      if (step.head<3>().norm() < level.rad / 20 && step.tail<3>().norm() < level.m / 10) break;
    }
  }
  return pose;
}

double IteratedUpdate::score(const Cloud& scan, const Pose& pose) const {
  constexpr double kFloor = 0.04;  // Keeps a direction that a handful of points face from deciding.
  const Eigen::Matrix3d shares =
      map::match_scan(map_, scan, pose, rule(isotropic_covariance(0, noise_.range_sigma_m)))
          .normals /
      static_cast<double>(scan.size());
  return 3 * (std::cbrt((shares + kFloor * Eigen::Matrix3d::Identity()).determinant()) - kFloor);
}

double IteratedUpdate::voxel_size_m() const {
  return map_.voxel_size_m();
}

map::MatchRule IteratedUpdate::rule(const Matrix6d& pose_covariance) const {
  const auto square = [](double x) { return static_cast<float>(x * x); };
  const double bearing_sigma_deg =
      noise_.residual_bearing_sigma_deg.value_or(noise_.bearing_sigma_deg);
  return {
      .gate_noise = map_.ray_noise_in_grid(pose_covariance),
      .gate_sigmas = static_cast<float>(options_.gate_sigmas),
      .residual_noise = {.range_variance_m2 = square(noise_.range_sigma_m),
                         .bearing_variance_rad2 = square(bearing_sigma_deg * kRadPerDeg),
                         .robustness =
                             options_.robust_sigmas > 0 ? square(1 / options_.robust_sigmas) : 0,
                         .close_m2 = square(2 * noise_.range_sigma_m),
                         .min_sine_squared =
                             square(std::sin(options_.min_incidence_deg * kRadPerDeg))},
      .point_matches = options_.point_matches,
      .one_sided_planes = options_.one_sided_planes};
}

}  // namespace rvoxel::estimation
