#pragma once

#include <functional>
#include <rvoxel/odometry/odometry.hpp>

#include "core/time.hpp"
#include "support/geometry.hpp"
#include "support/worst.hpp"

namespace rvoxel::test {

/// A sensor that moves through `place` along `path` and takes ten scans a second.
struct Ride {
  std::function<Pose(double)> path;  ///< The LiDAR's pose by time, the identity at 0.
  bool point_times = false;
  Pose T_imu_lidar = Pose::Identity();
  std::vector<Patch> place = courtyard();

  Scan scan(int number) const {
    constexpr std::size_t kColumns = 50;
    Dice dice(static_cast<unsigned>(number));
    const Points world = sample(place, 400, 0.01, dice);
    Scan scan;
    scan.time_ns = number * kNsPerSecond / 10;
    for (std::size_t column = 0; column < kColumns; ++column) {
      const double offset_s = point_times ? -0.002 * static_cast<double>(column) : 0;
      const Eigen::Isometry3f T_lidar_world = path(0.1 * number + offset_s).inverse().cast<float>();
      for (std::size_t i = column; i < world.size(); i += kColumns) {
        const Eigen::Vector3f p = T_lidar_world * world[i].cast<float>();
        scan.points.push_back({p.x(), p.y(), p.z(), static_cast<float>(i)});
        if (point_times) scan.point_times_s.push_back(static_cast<float>(offset_s));
      }
    }
    return scan;
  }

  /// Gives the odometry an exact IMU's samples, by finite differences of the path.
  void add_imu(Odometry& odometry, double from_s, double to_s) const {
    constexpr double kDt = 1e-4;
    const auto imu_at = [&](double t) { return path(t) * T_imu_lidar.inverse(); };
    for (int k = 0; from_s + 0.005 * k <= to_s; ++k) {
      const double t = from_s + 0.005 * k;
      const Pose now = imu_at(t);
      const Vector6d ahead = minus(imu_at(t + kDt), now) / kDt;
      const Vector6d behind = minus(now, imu_at(t - kDt)) / kDt;
      const Eigen::Vector3d force = (ahead - behind).tail<3>() / kDt + Eigen::Vector3d(0, 0, 9.81);
      odometry.add_imu({to_nanoseconds(t),
                        now.linear().transpose() * (ahead + behind).head<3>() / 2,
                        now.linear().transpose() * force});
    }
  }

  double error_m(const ScanResult& result) const {
    return minus(result.T_world_lidar, path(to_seconds(result.time_ns))).tail<3>().norm();
  }

  /// Runs scans 0 to `count` − 1 and returns the largest error of position.
  double worst_error_m(Odometry& odometry, int count) const {
    double worst = 0;
    for (int k = 0; k < count; ++k) worst = worse(worst, error_m(odometry.process(scan(k))));
    return worst;
  }
};

inline Ride arc(double speed_m_s, double turn_rad_s) {
  return {[=](double t) {
    return Pose(Eigen::Translation3d(speed_m_s * t, 0, 0) *
                Eigen::AngleAxisd(turn_rad_s * t, Eigen::Vector3d::UnitZ()));
  }};
}

/// Walking, and swinging at up to 200°/s, from the first instant.
inline Ride swing() {
  const auto path = [](double t) {
    return Pose(Eigen::Translation3d(1.5 * t, 0.1 * std::sin(4 * t), 0) *
                Eigen::AngleAxisd(0.7 * std::sin(5 * t), Eigen::Vector3d(0, 0.28, 0.96)));
  };
  return {path, true, Dice().pose(1, 0.2)};
}

}  // namespace rvoxel::test
