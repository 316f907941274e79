#include "map/plane_set.hpp"

#include <algorithm>

#include "map/plane_covariance.hpp"

namespace rvoxel::map {
namespace {

// The normal on the side that most of the points were seen from.
Eigen::Vector3f towards_sensors(const PlaneFit& fit, std::span<const VoxelPoint> points,
                                const Workspace& work) {
  constexpr std::size_t kVoters = 5;
  const Eigen::Vector3d centre_m = fit.centre + Eigen::Vector3d::Map(work.voxel_centre_m.data());
  double votes = 0;
  for (std::size_t k = 0; k < kVoters; ++k) {
    const Viewpoint& from = work.viewpoints[points[k * (points.size() - 1) / (kVoters - 1)].scan];
    votes +=
        std::copysign(1, fit.normal().dot(Eigen::Vector3d::Map(from.origin_m.data()) - centre_m));
  }
  return (votes * fit.normal()).cast<float>();
}

}  // namespace

std::size_t PlaneSet::bytes() const {
  std::size_t total = heap_bytes(table_.bytes()) + heap_bytes(planes_.capacity() * sizeof(Plane));
  for (const Plane& plane : planes_) total += plane.moments ? heap_bytes(sizeof(NoiseMoments)) : 0;
  return total;
}

void PlaneSet::add(const ExtractedPlane& extracted, std::span<const VoxelPoint> points,
                   std::size_t node, int level, Workspace& work) {
  const std::size_t i = planes_.size();
  table_.grow();
  planes_.reserve(table_.stride());
  Plane& plane = planes_.emplace_back();
  plane.sums = extracted.sums;
  plane.node = static_cast<std::uint16_t>(node);
  plane.level = static_cast<std::uint8_t>(level);
  plane.moments = std::make_unique<NoiseMoments>();
  set_geometry(i, extracted.fit, towards_sensors(extracted.fit, points, work), work.options);
  work.timer.finish(Phase::kPlaneUpdate);

  Eigen::Vector3f::Map(plane.moments->anchor.data()) = extracted.fit.centre.cast<float>();
  add_noise_moments(points, work.viewpoints, work.voxel_centre_m, *plane.moments);
  set_variance(i, extracted.fit, work.options);
  work.timer.finish(Phase::kCovarianceUpdate);
}

void PlaneSet::remove(std::size_t i) {
  std::swap(planes_[i], planes_.back());
  planes_.pop_back();
  table_.remove(i);
}

void PlaneSet::clear() {
  planes_.clear();
  table_.clear();
}

void PlaneSet::shrink() {
  planes_.shrink_to_fit();
  table_.shrink();
}

void PlaneSet::join(std::size_t i, const VoxelPoint& point, float distance_m2, Workspace& work) {
  Plane& plane = planes_[i];
  if (!plane.moments) return;
  plane.margin_m2 += static_cast<float>(work.options.plane_threshold_m2) - distance_m2;
  prefetch_lines<5>(plane.moments.get());
  work.joined[i].push_back(point);
}

void PlaneSet::commit(Workspace& work) {
  for (std::size_t i = 0; i < planes_.size(); ++i) {
    std::vector<VoxelPoint>& points = work.joined[i];
    if (points.empty()) continue;
    Plane& plane = planes_[i];
    plane.sums.add(points);
    const PlaneFit fit = fit_plane(plane.sums);
    set_geometry(i, fit, vector_at(PlaneTable::kNormal, i), work.options);
    work.timer.finish(Phase::kPlaneUpdate);

    add_noise_moments(points, work.viewpoints, work.voxel_centre_m, *plane.moments);
    plane.fresh = static_cast<std::uint16_t>(plane.fresh + points.size());
    if (plane.fresh >= work.options.refresh_points) set_variance(i, fit, work.options);
    points.clear();
    work.timer.finish(Phase::kCovarianceUpdate);
  }
}

void PlaneSet::freeze_above(std::size_t points) {
  for (Plane& plane : planes_) {
    if (plane.sums.count() > points) plane.moments.reset();
  }
}

void PlaneSet::set_geometry(std::size_t i, const PlaneFit& fit, const Eigen::Vector3f& front,
                            const MapOptions& options) {
  Eigen::Vector3f n = fit.normal().cast<float>();
  n *= std::copysign(1.0F, n.dot(front));
  const Eigen::Vector3f q = fit.centre.cast<float>();
  table_.set_disc(
      i, {n.x(), n.y(), n.z(), q.x(), q.y(), q.z(), static_cast<float>(9 * fit.variances[2])});

  // A plane of noiseless points must still take points that were rounded for storage.
  constexpr double kLeastReachM2 = 1e-6;
  Plane& plane = planes_[i];
  plane.reach_m2 = static_cast<float>(std::min(std::max(9 * fit.variances[0], kLeastReachM2),
                                               std::pow(options.update_distance_m, 2)));
  plane.margin_m2 = static_cast<float>(static_cast<double>(plane.sums.count()) *
                                       (options.plane_threshold_m2 - fit.variances[0]));
}

void PlaneSet::set_variance(std::size_t i, const PlaneFit& fit, const MapOptions& options) {
  Plane& plane = planes_[i];
  std::array<float, 10> factors =
      variance_polynomial(fit.normal(), plane_covariance(fit, plane.sums.count(), *plane.moments));
  // A hedge is as flat as a wall by the threshold, but its next point lands less surely.
  factors[0] += static_cast<float>(options.roughness_share * fit.variances[0]);
  table_.set_variance(i, factors);
  plane.fresh = 0;
}

bool PlaneSet::stays_thin(std::size_t i, const VoxelPoint& point, const Workspace& work) const {
  PointSums sums = planes_[i].sums;
  sums.add(work.joined[i]);
  sums.add({&point, 1});
  return fit_plane(sums).variances[0] < work.options.plane_threshold_m2;
}

}  // namespace rvoxel::map
