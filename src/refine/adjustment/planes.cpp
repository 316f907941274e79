#include "refine/adjustment/planes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace rvoxel::refine {
namespace {

constexpr int kDeepestLevel = 3;
constexpr std::size_t kFewestPoints = 8;
// A plane is this many times wider than it is thick.
constexpr double kLeastAspect = 4;
// One turn of one laser lies in a plane through the sensor, whatever it hits.
constexpr double kLeastIncidenceSine = 0.03;
// A point has half its weight at this squared distance from the plane.
constexpr double kHalfWeightVariances = 2.5;
constexpr double kRoundingM2 = 1e-5;

class PlaneFinder {
 public:
  PlaneFinder(const Region& region, double thickness_voxels,
              const std::function<void(const RegionPlane&)>& visit)
      : region_(region), thickness_voxels_(thickness_voxels), visit_(visit) {}

  /// `spare` is as long as `points`. The two change roles at each depth.
  void descend(std::span<RegionPoint> points, std::span<RegionPoint> spare,
               const Eigen::Vector3f& centre_m, int depth) {
    if (points.size() < kFewestPoints || points.front().view == points.back().view) return;
    if (is_held(points.front())) return;  // Then so are all.
    const double voxel_m = region_.views[points[points.size() / 2].view].voxel_size_m;
    const int level = depth - static_cast<int>(std::lround(std::log2(region_.edge_m / voxel_m)));
    thickness_m_ = thickness_voxels_ * voxel_m;
    if (level >= 0 && take_plane(points, spare, level)) return;
    if (level >= kDeepestLevel) return;

    const auto octant = [&](const RegionPoint& point) {
      return static_cast<int>(point.p_m.x() > centre_m.x()) +
             2 * static_cast<int>(point.p_m.y() > centre_m.y()) +
             4 * static_cast<int>(point.p_m.z() > centre_m.z());
    };
    std::array<std::size_t, 9> bounds = {};
    for (const RegionPoint& point : points) ++bounds[octant(point) + 1];
    std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
    std::array<std::size_t, 9> next = bounds;
    for (const RegionPoint& point : points) spare[next[octant(point)]++] = point;
    const auto half_m = static_cast<float>(std::ldexp(region_.edge_m, -depth - 1));
    for (int i = 0; i < 8; ++i) {
      const Eigen::Array3f side = Eigen::Array3i(i % 2, i / 2 % 2, i / 4).cast<float>() - 0.5F;
      const std::size_t count = bounds[i + 1] - bounds[i];
      descend(spare.subspan(bounds[i], count), points.subspan(bounds[i], count),
              centre_m + half_m * side.matrix(), depth + 1);
    }
  }

 private:
  bool is_held(const RegionPoint& point) const {
    return region_.views[point.view].keyframe >= region_.held.first;
  }

  bool is_flat(const PlaneFit& fit) const {
    return fit.variances_m2[0] < thickness_m_ * thickness_m_ &&
           fit.variances_m2[0] * kLeastAspect * kLeastAspect < fit.variances_m2[1];
  }

  bool take_plane(std::span<const RegionPoint> points, std::span<RegionPoint> spare, int level) {
    constexpr std::size_t kEnoughToJudge = 100;
    PointSums sums;
    for (std::size_t i = 0; i < points.size(); i += points.size() / kEnoughToJudge + 1) {
      sums.add(points[i].p_m.cast<double>());
    }
    const PlaneFit fit = sums.fit();
    if (!is_flat(fit)) return false;

    // The two faces of a door or a thin wall are two planes, and must not be drawn together.
    std::size_t front = 0;
    std::size_t back = spare.size();
    const Eigen::Vector3d normal = fit.normal();
    for (const RegionPoint& point : points) {
      if (is_held(point) && !region_.held.has_viewpoints) {
        spare[front >= spare.size() - back ? front++ : --back] = point;  // The face seen most.
        continue;
      }
      const Eigen::Vector3d ray_m = region_.views[point.view].sensor_m - fit.centre_m;
      const double height_m = normal.dot(ray_m);
      if (height_m * height_m < kLeastIncidenceSine * kLeastIncidenceSine * ray_m.squaredNorm()) {
        continue;
      }
      spare[height_m > 0 ? front++ : --back] = point;
    }
    std::reverse(spare.begin() + static_cast<std::ptrdiff_t>(back), spare.end());
    const bool has_two_faces = front > 0 && back < spare.size();
    for (const std::span<const RegionPoint> face : {spare.first(front), spare.subspan(back)}) {
      if (face.size() < kFewestPoints || face.front().view == face.back().view) continue;
      take_face(face, has_two_faces ? fit_face(face, nullptr) : fit, level);
    }
    return true;
  }

  /// Points that lie far from `before` count for less. Leaves the weights in `weights_`.
  PlaneFit fit_face(std::span<const RegionPoint> points, const PlaneFit* before) {
    weights_.resize(points.size());
    PointSums sums;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Eigen::Vector3d p_m = points[i].p_m.cast<double>();
      weights_[i] = region_.views[points[i].view].weight;
      if (before != nullptr) {
        const double distance_m = before->normal().dot(p_m - before->centre_m);
        const double scale_m2 = kHalfWeightVariances * before->variances_m2[0] + kRoundingM2;
        weights_[i] *= scale_m2 / (scale_m2 + distance_m * distance_m);
      }
      sums.add(p_m, weights_[i]);
    }
    return sums.fit();
  }

  void take_face(std::span<const RegionPoint> points, const PlaneFit& rough, int level) {
    const PlaneFit fit = fit_face(points, &rough);
    if (is_flat(fit)) visit_({fit, level, points, weights_});
  }

  const Region& region_;
  double thickness_voxels_;
  double thickness_m_ = 0;  ///< In the cell in hand.
  const std::function<void(const RegionPlane&)>& visit_;
  std::vector<double> weights_;
};

}  // namespace

void visit_planes(Region& region, double thickness_voxels,
                  const std::function<void(const RegionPlane&)>& visit) {
  std::vector<RegionPoint> spare(region.points.size());
  PlaneFinder(region, thickness_voxels, visit)
      .descend(region.points, spare, Eigen::Vector3d::Constant(region.edge_m / 2).cast<float>(), 0);
}

}  // namespace rvoxel::refine
