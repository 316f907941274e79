#include "odometry/keyframes.hpp"

#include "core/cell_hash.hpp"
#include "odometry/scan_fitter.hpp"

namespace rvoxel {
namespace {

constexpr std::size_t kMostKeyframePoints = 3000;
constexpr double kFarthestVoxels = 30;

/// The centroids of a grid's cells, with their mean times. A correction of the motion is linear in
/// time, so it moves a centroid just as it moves the cell's points.
std::vector<TimedPoint> timed_centroids(const Cloud& points, std::span<const float> times_s,
                                        double leaf_m) {
  constexpr std::size_t kMostReadPoints = 20'000;
  struct Sums {
    TimedPoint sum = {Eigen::Vector3f::Zero()};
    float count = 0;
  };
  CellHash<Sums> cells;
  const auto per_m = static_cast<float>(1 / leaf_m);
  // An odd step does not fall in line with the sensor's rings.
  for (std::size_t i = 0; i < points.size(); i += points.size() / kMostReadPoints | 1U) {
    const Eigen::Vector3f p_m(points.x[i], points.y[i], points.z[i]);
    Sums& cell = cells[cell_key(std::lrint(p_m.x() * per_m), std::lrint(p_m.y() * per_m),
                                std::lrint(p_m.z() * per_m))];
    cell.sum.p_m += p_m;
    cell.sum.time_s += times_s[i];
    ++cell.count;
  }
  std::vector<TimedPoint> centroids;
  centroids.reserve(cells.size());
  for (const auto& [key, cell] : cells.entries()) {
    centroids.push_back({cell.sum.p_m / cell.count, cell.sum.time_s / cell.count});
  }
  return centroids;
}

/// In the LiDAR's frame at the middle of the scan, with times from its stamp.
std::vector<TimedPoint> sample_of(const preprocess::Preprocessed& scan,
                                  const estimation::MotionModel& motion) {
  std::vector<TimedPoint> points;
  if (!scan.has_times()) {
    const Cloud& cloud = scan.downsampled;
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      points.push_back({{cloud.x[i], cloud.y[i], cloud.z[i]}});
    }
    return points;
  }
  const Cloud dense = deskewed(scan.dense, motion);
  // As for the odometry, the leaf is halved up to twice where too few points would be left.
  for (int part = 1; part <= 4 && points.size() < 2 * kMostKeyframePoints / 3; part *= 2) {
    points = timed_centroids(dense, scan.dense.times_s, scan.leaf_size_m / part);
  }
  return points;
}

}  // namespace

Keyframe make_keyframe(const preprocess::Preprocessed& scan, const estimation::MotionModel& motion,
                       const ScanResult& result) {
  Keyframe keyframe = {result, {}, {}};
  Sweep& sweep = keyframe.sweep;
  const Pose T_stamp_middle = result.T_world_lidar.inverse() * motion.belief().pose;
  if (scan.has_times()) {
    const std::vector<Pose> ends = motion.path(2);
    sweep.has_times = true;
    sweep.middle_s = (scan.dense.first_s + scan.dense.last_s) / 2;
    sweep.rates = minus(T_stamp_middle * ends[1], T_stamp_middle * ends[0]) /
                  (scan.dense.last_s - scan.dense.first_s);
  }

  std::vector<TimedPoint> all = sample_of(scan, motion);
  const double farthest_m = kFarthestVoxels * scan.voxel_size_m;
  std::erase_if(all, [&](const TimedPoint& point) { return !(point.p_m.norm() < farthest_m); });
  std::vector<TimedPoint> kept(std::min(all.size(), kMostKeyframePoints));
  const Eigen::Isometry3f to_stamp = T_stamp_middle.cast<float>();
  for (std::size_t i = 0; i < kept.size(); ++i) {
    const TimedPoint& point = all[i * all.size() / kept.size()];
    kept[i] = {to_stamp * point.p_m, point.time_s - static_cast<float>(sweep.middle_s)};
  }
  keyframe.points = PackedCloud(kept);
  return keyframe;
}

}  // namespace rvoxel
