#include "refine/registration.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "refine/path.hpp"
#include "refine/point_sums.hpp"

namespace rvoxel::refine {
namespace {

// What a registration must reach to be believed.
constexpr double kLeastOverlap = 0.15;
constexpr double kLeastConditioning = 0.02;
constexpr double kMostRivalShare = 0.5;
constexpr double kFewestInliers = 100;

// A surfel lies on the map if it is this near to the plane of one that faces the same way.
constexpr double kInlierCells = 0.2;
constexpr double kLeastNormalCosine = 0.8;

/// A source surfel in the map's axes, and the map's surfel that it belongs to.
struct SurfelMatch {
  Eigen::Vector3d arm_m;  ///< From the source's origin.
  Eigen::Vector3d normal;
  double distance_m;
};

std::optional<SurfelMatch> match_surfel(const Surfel& surfel, const Pose& pose, SurfelGrid& grid) {
  const Eigen::Vector3d arm_m = pose.linear() * surfel.centre_m.cast<double>();
  const Eigen::Vector3f p_m = (arm_m + pose.translation()).cast<float>();
  const Surfel* nearest = grid.nearest(p_m);
  if (nearest == nullptr) return std::nullopt;
  const Eigen::Vector3d normal = nearest->normal.cast<double>();
  if (std::abs(normal.dot(pose.linear() * surfel.normal.cast<double>())) < kLeastNormalCosine) {
    return std::nullopt;
  }
  return SurfelMatch{arm_m, normal, nearest->normal.dot(p_m - nearest->centre_m)};
}

/// Gauss-Newton on every `step`th surfel. A match has a quarter of its weight at `scale_cells`.
Pose descend(std::span<const Surfel> source, std::size_t step, SurfelGrid& grid, double scale_cells,
             Pose pose) {
  constexpr int kMostIterations = 10;
  const double scale_m = scale_cells * grid.cell_m();
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Matrix6d H = Matrix6d::Identity();  // Holds what the matches leave open.
    Vector6d gradient = Vector6d::Zero();
    for (std::size_t i = 0; i < source.size(); i += step) {
      const std::optional<SurfelMatch> match = match_surfel(source[i], pose, grid);
      if (!match) continue;
      Vector6d J;
      J.head<3>() = match->arm_m.cross(match->normal);
      J.tail<3>() = match->normal;
      const double root_weight = 1 / (1 + std::pow(match->distance_m / scale_m, 2));
      const Vector6d weighted = root_weight * root_weight * J;
      H.noalias() += weighted * J.transpose();
      gradient += weighted * match->distance_m;
    }
    const Vector6d change = -inverse_of_covariance(H) * gradient;
    pose = plus(pose, change);
    if (change.tail<3>().norm() < scale_m / 30 && change.head<3>().norm() < scale_cells / 1000)
      break;
  }
  return pose;
}

/// The least eigenvalue of a symmetric matrix.
double least_eigenvalue(const Eigen::Matrix3d& matrix) {
  return PointSums{1, Eigen::Vector3d::Zero(), matrix}.fit().variances_m2[0];
}

Registration measure(std::span<const Surfel> source, SurfelGrid& grid, const Pose& pose) {
  Eigen::Matrix3d all = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d matched = Eigen::Matrix3d::Zero();
  double squares_m2 = 0;
  for (const Surfel& surfel : source) {
    const Eigen::Matrix3d facing = (surfel.normal * surfel.normal.transpose()).cast<double>();
    all += facing;
    const std::optional<SurfelMatch> match = match_surfel(surfel, pose, grid);
    if (!match || std::abs(match->distance_m) > kInlierCells * grid.cell_m()) continue;
    matched += facing;
    squares_m2 += match->distance_m * match->distance_m;
  }
  const double inliers = matched.trace();
  if (inliers < kFewestInliers) return {pose};
  const Eigen::Matrix3d whiten = Eigen::Matrix3d(all.llt().matrixL()).inverse();
  return {pose, least_eigenvalue(whiten * matched * whiten.transpose()),
          least_eigenvalue(matched) / inliers, std::sqrt(squares_m2 / inliers)};
}

}  // namespace

bool Registration::is_convincing() const {
  return overlap >= kLeastOverlap && conditioning >= kLeastConditioning &&
         rival_overlap <= kMostRivalShare * overlap;
}

Registration register_surfels(std::span<const Surfel> source, LocalMap& map,
                              std::span<const Pose> starts) {
  const Slack same = {2 * kRadPerDeg, map.fine.cell_m()};
  const std::size_t step = source.size() / 600 + 1;
  std::vector<Registration> results;
  for (const Pose& start : starts) {
    Pose pose = descend(source, step, map.coarse, 0.5, start);
    pose = descend(source, step, map.fine, 0.6, pose);
    const auto is_same = [&](const Registration& r) { return same.admits(r.T_map_source, pose); };
    if (std::ranges::any_of(results, is_same)) continue;
    results.push_back(measure(source, map.fine, descend(source, 1, map.fine, kInlierCells, pose)));
  }
  if (results.empty()) return {};
  Registration best = *std::ranges::max_element(results, {}, &Registration::overlap);
  for (const Registration& other : results) {
    if (same.admits(other.T_map_source, best.T_map_source)) continue;
    best.rival_overlap = std::max(best.rival_overlap, other.overlap);
  }
  return best;
}

}  // namespace rvoxel::refine
