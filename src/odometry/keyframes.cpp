#include "odometry/keyframes.hpp"

#include "odometry/scan_fitter.hpp"

namespace rvoxel {

Keyframe make_keyframe(const ReducedScan& scan, const estimation::MotionModel& motion,
                       const ScanResult& result) {
  constexpr std::size_t kMostKeyframePoints = 3000;
  constexpr double kFarthestVoxels = 30;
  Keyframe keyframe = {result, {}, {}};
  Sweep& sweep = keyframe.sweep;
  sweep.has_times = !scan.times_s().empty();
  sweep.is_inertial = result.is_inertial;
  if (sweep.has_times) {
    sweep.middle_s = scan.span().middle_s();
    sweep.rates = along_axes(result.T_world_lidar.linear().transpose()) *
                  mean_rates(motion, scan.span().duration_s());
  }

  const Cloud points = scan.deskewed(motion);
  const Eigen::Isometry3f T_stamp_middle =
      (result.T_world_lidar.inverse() * motion.belief().pose).cast<float>();
  std::vector<TimedPoint> all;
  all.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f p_m(points.x[i], points.y[i], points.z[i]);
    if (!(p_m.norm() < kFarthestVoxels * result.voxel_size_m)) continue;
    all.push_back(
        {T_stamp_middle * p_m, sweep.has_times ? scan.times_s()[i] - scan.span().middle_s() : 0});
  }
  const std::size_t count = std::min(all.size(), kMostKeyframePoints);
  for (std::size_t i = 0; i < count; ++i) all[i] = all[i * all.size() / count];
  keyframe.points = PackedCloud(std::span(all).first(count));
  return keyframe;
}

}  // namespace rvoxel
