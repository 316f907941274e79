#include "eval/frames.hpp"

#include <algorithm>
#include <cmath>

#include "core/so3.hpp"
#include "eval/alignment.hpp"

namespace rvoxel::eval {
namespace {

bool never_turns(const Trajectory& trajectory) {
  return std::all_of(trajectory.poses.begin(), trajectory.poses.end(),
                     [](const StampedPose& p) { return p.pose.linear().isIdentity(1e-12); });
}

/// The mean of b aᵀ over the directions of travel a and b in the estimate's and the reference's
/// body frame. Its trace is their mean cosine. Nothing for a path too short to tell.
std::optional<Eigen::Matrix3d> travel_correlation(const Pairs& pairs) {
  constexpr double kStepM = 1;  // Well above the noise of any ground truth.
  constexpr int kFewestSteps = 3;
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  int steps = 0;
  for (std::size_t from = 0, to = 1; to < pairs.size(); ++to) {
    const auto step = [&](const std::vector<StampedPose>& poses) -> Eigen::Vector3d {
      return poses[from].pose.inverse() * poses[to].pose.translation();
    };
    if (step(pairs.reference).norm() < kStepM) continue;
    sum += step(pairs.reference).normalized() * step(pairs.estimate).normalized().transpose();
    ++steps;
    from = to;
  }
  if (steps < kFewestSteps) return std::nullopt;
  return sum / steps;
}

}  // namespace

bool rotations_are_placeholders(const Trajectory& reference, const Trajectory& estimate) {
  if (reference.poses.empty() || !never_turns(reference) || never_turns(estimate)) return false;
  constexpr double kBendM = 0.01;
  return spread_m(reference.poses)[1] > kBendM;
}

bool body_axes_differ(const Pairs& pairs) {
  const std::optional<Eigen::Matrix3d> correlation = travel_correlation(pairs);
  if (!correlation) return false;
  const double when_turned = (best_rotation(*correlation).transpose() * *correlation).trace();
  return correlation->trace() < std::cos(40 * kRadPerDeg) &&
         when_turned > std::cos(15 * kRadPerDeg);
}

bool body_motions_agree(const Pairs& pairs) {
  const std::optional<Eigen::Matrix3d> correlation = travel_correlation(pairs);
  return !correlation || correlation->trace() > std::cos(15 * kRadPerDeg);
}

std::optional<Pose> local_frame_at(const Eigen::Vector3d& position_m) {
  constexpr double kEquatorM = 6'378'137;  // WGS 84
  constexpr double kPoleM = 6'356'752.314;
  constexpr double kHighestM = 20'000;
  const Eigen::Vector3d radii_m(kEquatorM, kEquatorM, kPoleM);
  const Eigen::Vector3d on_unit_sphere = position_m.cwiseQuotient(radii_m);
  if (std::abs(on_unit_sphere.norm() - 1) * kEquatorM > kHighestM) return std::nullopt;

  const Eigen::Vector3d up = on_unit_sphere.cwiseQuotient(radii_m).normalized();
  const double longitude = std::atan2(position_m.y(), position_m.x());
  const Eigen::Vector3d east(-std::sin(longitude), std::cos(longitude), 0);
  Pose T_earth_local = Pose::Identity();
  T_earth_local.linear() << east, up.cross(east), up;
  T_earth_local.translation() = position_m;
  return T_earth_local.inverse();
}

}  // namespace rvoxel::eval
