#include "odometry/reduced_scan.hpp"

#include "preprocess/deskew.hpp"

namespace rvoxel {
namespace {

constexpr std::size_t kPathPoses = 25;

}  // namespace

Cloud deskewed(const preprocess::TimedCloud& scan, const estimation::MotionModel& motion) {
  return scan.has_times() ? preprocess::deskew(scan, motion.path(kPathPoses)) : scan.points;
}

ReducedScan::ReducedScan(const preprocess::Preprocessed& scan, const estimation::MotionModel& guess,
                         int slices, preprocess::Downsampler& downsampler) {
  if (scan.is_downsampled) {
    cloud_ = scan.cloud;
    return;
  }
  path_ = guess.path(kPathPoses);
  cloud_ = downsampler.run(
      {scan.cloud.span(), preprocess::deskew(scan.cloud, path_), scan.cloud.times_s},
      {scan.leaves.size_m, scan.leaves.target_points, slices});
  cloud_.thin(scan.max_points);
}

Cloud ReducedScan::deskewed(const estimation::MotionModel& motion) const {
  if (path_.empty() || !cloud_.has_times()) return rvoxel::deskewed(cloud_, motion);
  std::vector<Pose> rest = motion.path(kPathPoses);
  for (std::size_t k = 0; k < kPathPoses; ++k) rest[k] = rest[k] * path_[k].inverse();
  return preprocess::deskew(cloud_, rest);
}

}  // namespace rvoxel
