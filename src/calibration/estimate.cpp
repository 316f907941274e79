#include "calibration/estimate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Eigenvalues>

#include "core/so3.hpp"

namespace rvoxel::calibration {
namespace {

// A part is open if its standard deviation is larger than this.
constexpr double kOpenRad = 3 * kRadPerDeg;
constexpr double kOpenM = 0.04;
constexpr double kOpenS = 0.01;

/// The principal directions of a covariance.
class Directions {
 public:
  explicit Directions(const Eigen::Matrix3d& covariance) { solver_.computeDirect(covariance); }

  Eigen::Vector3d axis(int i) const { return solver_.eigenvectors().col(i); }
  double sigma(int i) const { return std::sqrt(std::abs(solver_.eigenvalues()[i])); }

  /// Of the LiDAR's axis that is nearest.
  char name(int i) const {
    Eigen::Index nearest = 0;
    axis(i).cwiseAbs().maxCoeff(&nearest);
    return "xyz"[nearest];
  }

 private:
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver_;
};

void add_open_part(std::string_view part, std::string axes, RigEstimate& estimate) {
  if (axes.empty()) return;
  std::ranges::sort(axes);
  axes.erase(std::unique(axes.begin(), axes.end()), axes.end());
  estimate.open_parts.push_back(
      fmt::format("{} {}", part, fmt::join(axes.begin(), axes.end(), ", ")));
}

}  // namespace

bool tells_time_offset(const RigFit& fit) {
  return fit.time_offset_sigma_s < kOpenS;
}

RigEstimate estimate_of(const RigFit& fit, const Rig& expected) {
  RigEstimate estimate;
  estimate.rig = fit.rig;
  estimate.rotation_sigma_deg = fit.rotation_covariance_rad2.diagonal().cwiseSqrt() / kRadPerDeg;
  estimate.lever_sigma_m = fit.lever_covariance_m2.diagonal().cwiseSqrt();
  estimate.time_offset_sigma_s = fit.time_offset_sigma_s;

  const Directions rotation(fit.rotation_covariance_rad2);
  const Directions lever(fit.lever_covariance_m2);
  std::string open_rotation;
  std::string open_lever;
  for (int i = 0; i < 3; ++i) {
    if (!(rotation.sigma(i) < kOpenRad)) open_rotation += rotation.name(i);
    // A rough value is still better than an expected one that it rules out.
    const double change_m = lever.axis(i).dot(fit.rig.lever_m - expected.lever_m);
    if (lever.sigma(i) < std::max(kOpenM, std::abs(change_m) / 3)) continue;
    estimate.rig.lever_m -= change_m * lever.axis(i);
    open_lever += lever.name(i);
  }
  add_open_part("the rotation about", open_rotation, estimate);
  add_open_part("the lever arm along", open_lever, estimate);

  estimate.has_rotation = open_rotation.empty();
  estimate.has_time_offset = tells_time_offset(fit);
  if (!estimate.has_time_offset) estimate.open_parts.emplace_back("the time offset");
  return estimate;
}

std::string extrinsic_text(const Pose& T_imu_lidar) {
  std::vector<std::string> rows;
  for (int i = 0; i < 3; ++i) {
    const auto row = T_imu_lidar.matrix().row(i);
    rows.push_back(fmt::format("[{:.4f},{:.4f},{:.4f},{:.3f}]", row[0], row[1], row[2], row[3]));
  }
  return fmt::format("[{}]", fmt::join(rows, ","));
}

std::string uncertainty_text(const RigEstimate& estimate) {
  const Eigen::Vector3d& deg = estimate.rotation_sigma_deg;
  const Eigen::Vector3d& m = estimate.lever_sigma_m;
  return fmt::format(
      "standard deviations for the LiDAR's x, y and z: rotation {:.2f}°, {:.2f}°, {:.2f}°; lever "
      "arm "
      "{:.3f}, {:.3f}, {:.3f} m; time offset {:.1f} ms{}{}",
      deg.x(), deg.y(), deg.z(), m.x(), m.y(), m.z(), 1000 * estimate.time_offset_sigma_s,
      estimate.open_parts.empty() ? "" : "; the motion left open ",
      fmt::join(estimate.open_parts, " and "));
}

}  // namespace rvoxel::calibration
