#pragma once

#include <cmath>
#include <filesystem>
#include <memory>
#include <rvoxel/core/trajectory.hpp>
#include <rvoxel/io/source.hpp>

#include "sim/sensor.hpp"

namespace rvoxel::sim {

/// Writes a recording in one format, a scan at a time.
class Writer {
 public:
  virtual ~Writer() = default;
  virtual void add(const io::Frame& frame, const StampedPose& truth) = 0;
  virtual void finish() = 0;
};

inline bool is_return(const Point& point) {
  return point.x != 0 || point.y != 0 || point.z != 0;
}

inline float range_of_m(const Point& point) {
  return std::hypot(point.x, point.y, point.z);
}

/// A simulated point's exact time: a whole microsecond, which its float holds only nearly.
inline TimeNs point_time_ns(const Scan& scan, std::size_t point) {
  return scan.time_ns + 1000 * std::llround(1e6 * scan.point_times_s[point]);
}

/// `sequences/00/` and `poses/00.txt`, as in KITTI's odometry set.
std::unique_ptr<Writer> make_kitti_writer(const std::filesystem::path& folder);

/// `data.bag`: a ROS 1 bag of clouds, IMU samples and true poses.
std::unique_ptr<Writer> make_bag_writer(const std::filesystem::path& folder, const Sensor& sensor);

/// `points.csv` as Livox Viewer 1 exports it, and `imu.csv` with accelerations in g.
std::unique_ptr<Writer> make_livox_csv_writer(const std::filesystem::path& folder);

/// `data.pcap` with the LiDAR's and the IMU's packets of an Ouster, and its metadata `data.json`.
std::unique_ptr<Writer> make_ouster_writer(const std::filesystem::path& folder,
                                           const Sensor& sensor);

/// `data.pcap` with the packets of a VLP-16, which has no IMU, and its calibration `data.yaml`.
std::unique_ptr<Writer> make_velodyne_writer(const std::filesystem::path& folder,
                                             const Sensor& sensor);

}  // namespace rvoxel::sim
