#include "pipeline/dense_trajectory.hpp"

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "imu/history.hpp"
#include "io/trajectory/writer.hpp"

namespace rvoxel::pipeline {
namespace {

/// The IMU's frame at one instant.
struct Instant {
  TimeNs time_ns = 0;
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  /// The specific force, integrated once and twice from rest. It lacks gravity and the velocity at
  /// the start, and it holds the bias.
  Eigen::Vector3d felt_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d felt_m = Eigen::Vector3d::Zero();
};

/// From `start` to the pose of the next scan, with an instant at each of `times_ns`, which end
/// there. What the gyroscope misses of that pose is spread evenly, as a bias would be.
std::vector<Instant> follow_imu(const imu::History& imu, const Instant& start,
                                std::span<const TimeNs> times_ns, const Eigen::Matrix3d& end) {
  std::vector<Instant> instants = {start};
  for (const TimeNs time_ns : times_ns) {
    Instant next = {time_ns, instants.back().rotation};
    for (const imu::Step& step : imu.steps(instants.back().time_ns, time_ns)) {
      if (step.measured) next.rotation *= so3::exp(step.dt_s * step.angular_rate_rad_s);
    }
    instants.push_back(next);
  }
  const Eigen::Vector3d missed_rad = so3::log(end * instants.back().rotation.transpose());
  const double span_s = to_seconds(times_ns.back() - start.time_ns);
  for (std::size_t i = 1; i < instants.size(); ++i) {
    const Instant& before = instants[i - 1];
    Instant& now = instants[i];
    now.rotation =
        so3::exp(to_seconds(now.time_ns - start.time_ns) / span_s * missed_rad) * now.rotation;
    const double dt_s = to_seconds(now.time_ns - before.time_ns);
    const Eigen::Vector3d force_m_s2 = (before.rotation * imu.at(before.time_ns).acceleration_m_s2 +
                                        now.rotation * imu.at(now.time_ns).acceleration_m_s2) /
                                       2;
    now.felt_m_s = before.felt_m_s + dt_s * force_m_s2;
    now.felt_m = before.felt_m + dt_s * (before.felt_m_s + now.felt_m_s) / 2;
  }
  return instants;
}

/// Those of the samples between two times, and the later time itself.
std::vector<TimeNs> times_up_to(std::span<const ImuSample> samples, TimeNs after_ns,
                                TimeNs end_ns) {
  std::vector<TimeNs> times_ns;
  auto sample = std::ranges::upper_bound(samples, after_ns, {}, &ImuSample::time_ns);
  for (; sample != samples.end() && sample->time_ns < end_ns; ++sample)
    times_ns.push_back(sample->time_ns);
  times_ns.push_back(end_ns);
  return times_ns;
}

/// Lagrange's polynomial through the nodes.
Eigen::Vector3d interpolated(std::span<const std::pair<TimeNs, Eigen::Vector3d>> nodes,
                             TimeNs time_ns) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [own_ns, value] : nodes) {
    double weight = 1;
    for (const auto& other : nodes) {
      if (other.first == own_ns) continue;
      weight *= to_seconds(time_ns - other.first) / to_seconds(own_ns - other.first);
    }
    sum += weight * value;
  }
  return sum;
}

}  // namespace

// What the felt position lacks is nearly a parabola in time, so it can be interpolated from the
// scans around. Neither gravity nor the velocity or the biases need to be known.
std::vector<StampedPose> poses_at_samples(std::span<const StampedPose> scans,
                                          std::span<const ImuSample> samples,
                                          const Pose& T_imu_lidar) {
  if (samples.empty()) return {};
  const imu::History imu(samples);
  const auto imu_pose = [&](std::size_t i) { return scans[i].pose * T_imu_lidar.inverse(); };
  const auto follow = [&](const Instant& start, std::size_t next) {
    return follow_imu(imu, start, times_up_to(samples, start.time_ns, scans[next].time_ns),
                      imu_pose(next).linear());
  };
  const auto is_felt = [&](std::size_t i) {
    return i + 1 < scans.size() && imu.covers(scans[i].time_ns, scans[i + 1].time_ns);
  };

  std::vector<StampedPose> poses;
  for (std::size_t i = 0; i + 1 < scans.size(); ++i) {
    const std::size_t first = i > 0 && is_felt(i - 1) && is_felt(i) ? i - 1 : i;
    const std::size_t last = is_felt(i) && is_felt(i + 1) ? i + 2 : i + 1;
    const auto trust = static_cast<double>(last - first > 1);  // Two nodes fix no parabola.
    std::vector<std::pair<TimeNs, Eigen::Vector3d>> lacking_m;
    std::vector<Instant> between;
    Instant node = {scans[first].time_ns, imu_pose(first).linear()};
    for (std::size_t k = first; k <= last; ++k) {
      lacking_m.emplace_back(node.time_ns, imu_pose(k).translation() - trust * node.felt_m);
      if (k == last) break;
      std::vector<Instant> instants = follow(node, k + 1);
      node = instants.back();
      if (k == i) between = std::move(instants);
    }
    for (const Instant& instant : between) {
      const bool is_new = poses.empty() || poses.back().time_ns < instant.time_ns;
      if (!is_new || !std::ranges::binary_search(samples, instant.time_ns, {}, &ImuSample::time_ns))
        continue;
      Pose pose(instant.rotation);
      pose.translation() = trust * instant.felt_m + interpolated(lacking_m, instant.time_ns);
      poses.push_back({instant.time_ns, pose * T_imu_lidar});
    }
  }
  return poses;
}

DenseTrajectory::DenseTrajectory(const std::filesystem::path& path, bool has_imu) : file_(path) {
  if (has_imu) return;
  throw InputError(
      "--save-dense-trajectory needs an IMU, and this run uses none; give one with --imu or "
      "--imu-topic, or take trajectory.tum, which has a pose for each scan");
}

void DenseTrajectory::on_scan(const SolvedScan& solved) {
  for (const ImuSample& sample : solved.imu) {
    if (samples_.empty() || sample.time_ns > samples_.back().time_ns) samples_.push_back(sample);
  }
  T_imu_lidar_ = solved.odometry.options().imu.T_imu_lidar.value_or(Pose::Identity());
}

void DenseTrajectory::finish(const Trajectory& scans) {
  constexpr std::size_t kRowsAtOnce = 10'000;
  const std::vector<StampedPose> poses = poses_at_samples(scans.poses, samples_, T_imu_lidar_);
  for (std::size_t i = 0; i < poses.size(); i += kRowsAtOnce) {
    file_.write(io::tum_text(std::span(poses).subspan(i, std::min(kRowsAtOnce, poses.size() - i))));
  }
  file_.commit();
}

}  // namespace rvoxel::pipeline
