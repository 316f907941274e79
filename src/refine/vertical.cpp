#include "refine/vertical.hpp"

#include <algorithm>
#include <cmath>

#include "core/time.hpp"

namespace rvoxel::refine {
namespace {

// How far real walls are from plumb on the whole, and real ground from level.
constexpr double kWallSigmaRad = 0.3 * kRadPerDeg;
constexpr double kGroundSigmaRad = 2 * kRadPerDeg;
// A surfel's normal is this exact on a wall, and on grass or gravel.
constexpr double kWallConeRad = 3 * kRadPerDeg;
constexpr double kGroundConeRad = 8 * kRadPerDeg;
// Of all surfels. Foliage gives a fifth of these by chance.
constexpr double kLeastWallShare = 0.01;
constexpr double kLeastGroundShare = 0.05;
constexpr double kFewestSurfels = 20;

/// The sums of n nᵀ over the planes that are within a cone of being walls, and of being ground.
struct Normals {
  Eigen::Matrix3d walls = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d ground = Eigen::Matrix3d::Zero();

  Normals(std::span<const places::Surfel> surfels, const Eigen::Vector3d& up, double cone_rad) {
    const double most_for_wall = std::sin(cone_rad);
    const double least_for_ground = std::cos(std::max(cone_rad, kGroundConeRad));
    for (const places::Surfel& surfel : surfels) {
      if (surfel.shape != places::Shape::kPlane) continue;
      const Eigen::Vector3d normal = surfel.normal.cast<double>();
      const double rise = std::abs(normal.dot(up));
      if (rise < most_for_wall) walls += normal * normal.transpose();
      if (rise > least_for_ground) ground += normal * normal.transpose();
    }
  }
};

/// Whether `up` points at an open sky: what lies across it faces that way, and much stands high
/// above the sensor. A ceiling does not pass, as nothing lies so far below a sensor indoors.
bool has_sky_along(std::span<const places::Surfel> surfels, const Eigen::Vector3f& up) {
  constexpr float kHighM = 4;
  constexpr double kMostFacingAway = 0.25;
  constexpr double kLeastHighShare = 0.03;
  double facing = 0;
  double away = 0;
  double high = 0;
  double low = 0;
  for (const places::Surfel& surfel : surfels) {
    const float rise = surfel.normal.dot(up);
    if (std::abs(rise) > std::cos(kGroundConeRad)) ++(rise > 0 ? facing : away);
    const float height_m = up.dot(surfel.centre_m - surfel.viewpoint_m);
    if (std::abs(height_m) > kHighM) ++(height_m > 0 ? high : low);
  }
  return away < kMostFacingAway * facing && low < kMostFacingAway * high &&
         high > kLeastHighShare * static_cast<double>(surfels.size());
}

std::vector<places::Surfel> surfels_along(std::span<const Keyframe> keyframes,
                                          std::span<const Pose> poses,
                                          std::span<const Place> stretches,
                                          const Checkpoint& checkpoint) {
  const auto surfels_of = [&](std::size_t i) {
    const Place& place = stretches[i];
    const Pose& pose = poses[place.anchor()];
    const double voxel_m = keyframes[place.anchor()].odometry.voxel_size_m;
    std::vector<places::Surfel> surfels =
        map_of(keyframes, poses, place.keyframes, pose, voxel_m).sample(kPlaceSurfels);
    const Eigen::Matrix3f turn = pose.linear().cast<float>();
    for (places::Surfel& s : surfels) {
      s = {turn * s.centre_m, turn * s.viewpoint_m, turn * s.normal, s.shape};
    }
    return surfels;
  };
  std::vector<places::Surfel> all;
  in_batches(stretches.size(), checkpoint, surfels_of,
             [&](const std::vector<places::Surfel>& some) {
               all.insert(all.end(), some.begin(), some.end());
             });
  return all;
}

Eigen::Vector3d mean_z_axis(std::span<const Pose> poses) {
  Eigen::Vector3d sum = 1e-6 * poses.front().linear().col(2);
  for (const Pose& pose : poses) sum += pose.linear().col(2);
  return sum.normalized();
}

/// Whether the path goes mostly along a direction, as no walk or drive does along the vertical.
bool runs_along(std::span<const Pose> poses, const Eigen::Vector3d& direction) {
  constexpr double kShortestM = 3;
  PointSums sums;
  for (const Pose& pose : poses) sums.add(pose.translation() - poses.front().translation());
  const PlaneFit spread = sums.fit();
  return spread.variances_m2[2] > kShortestM * kShortestM &&
         std::abs(spread.axes.col(2).dot(direction)) > std::sqrt(0.5);
}

}  // namespace

Eigen::Vector3d turning_axis(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                             const Path& path) {
  // Over this time the sway of a hand or a car averages out, and a turn does not.
  constexpr TimeNs kSpanNs = 3 * kNsPerSecond;
  constexpr double kLeastTurnRad2 = 0.1;
  const Eigen::Vector3d z_axis = mean_z_axis(poses);
  Eigen::Matrix3d scatter = kLeastTurnRad2 * z_axis * z_axis.transpose();
  for (std::size_t from = 0, to = 1; to < poses.size(); ++to) {
    if (keyframes[to].odometry.time_ns - keyframes[from].odometry.time_ns < kSpanNs) continue;
    const Eigen::Vector3d turn = minus(poses[to], poses[from]).head<3>();
    if (path.piece_of(from) == path.piece_of(to)) scatter += turn * turn.transpose();
    from = to;
  }
  const Eigen::Vector3d axis = places::principal_axes(scatter).axes.col(2);
  return axis.dot(z_axis) < 0 ? -axis : axis;
}

Vertical vertical_of(std::span<const places::Surfel> surfels, const Eigen::Vector3d& guess) {
  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  Eigen::Vector3d up = guess;
  for (const double cone_deg : {35, 35, 25, 15, 10, 6, 4, 3, 3}) {
    const Normals normals(surfels, up, cone_deg * kRadPerDeg);
    // In the wide cones, what passes for a wall is mostly not one.
    const double ground_weight = cone_deg > 10 ? 1 : std::pow(kWallSigmaRad / kGroundSigmaRad, 2);
    const Eigen::Matrix3d cost =
        normals.walls + ground_weight * (normals.ground.trace() * identity - normals.ground) +
        1e-3 * (identity - up * up.transpose());
    const Eigen::Vector3d axis = places::principal_axes(cost).normal();
    up = axis.dot(up) < 0 ? -axis : axis;
  }

  // Planes that stand at random are as many in the next cone out, and so cancel.
  const Normals near(surfels, up, kWallConeRad);
  const Eigen::Matrix3d plumb = 2 * near.walls - Normals(surfels, up, 2 * kWallConeRad).walls;
  const Eigen::Vector3d walls = places::principal_axes(plumb).variances_m2;
  const auto count = static_cast<double>(surfels.size());
  const double least_walls = std::max(kFewestSurfels, kLeastWallShare * count);
  if (walls[1] > least_walls) return {up, kWallSigmaRad, Vertical::Source::kWalls};
  if (near.ground.trace() < std::max(kFewestSurfels, kLeastGroundShare * count)) return {up};
  return {up, kGroundSigmaRad,
          walls[2] > least_walls ? Vertical::Source::kGroundAndWalls : Vertical::Source::kGround};
}

Vertical find_vertical(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                       const Path& path, std::span<const Place> stretches,
                       const std::optional<Vertical>& by_imu, const Checkpoint& checkpoint) {
  // Beyond this tilt, the sensor's z axis does not tell up from down.
  constexpr double kMostTiltRad = 60 * kRadPerDeg;
  // Until the sensor turns, a tilt looks like a bias of the accelerometer.
  if (by_imu && by_imu->sigma_rad < 2 * kWallSigmaRad) return *by_imu;
  const std::vector<places::Surfel> surfels =
      surfels_along(keyframes, poses, stretches, checkpoint);
  Vertical found = vertical_of(surfels, by_imu ? by_imu->up : turning_axis(keyframes, poses, path));
  if (by_imu) {
    const bool agrees = found.up.cross(by_imu->up).norm() < 3 * by_imu->sigma_rad;
    return found.source == Vertical::Source::kWalls && agrees ? found : *by_imu;
  }
  if (has_sky_along(surfels, -found.up.cast<float>())) {
    found.up *= -1;
  } else if (!has_sky_along(surfels, found.up.cast<float>())) {
    found.assumes_upright = true;
    if (found.up.dot(mean_z_axis(poses)) < std::cos(kMostTiltRad)) {
      found.source = Vertical::Source::kNone;
    }
  }
  if (runs_along(poses, found.up)) found.source = Vertical::Source::kNone;
  return found;
}

}  // namespace rvoxel::refine
