#include "sim/lidar.hpp"

#include <tbb/parallel_for.h>

#include "core/so3.hpp"
#include "sim/options.hpp"
#include "sim/random.hpp"

namespace rvoxel::sim {
namespace {

/// The luck of one shot, cut from 64 random bits. Looking normal deviates up in a table takes a
/// fraction of the time that casting the ray does; computing them would take longer.
class Luck {
 public:
  Luck() = default;
  explicit Luck(std::uint64_t bits) : bits_(bits) {}

  /// `index` is 0 to 3.
  float normal(int index) const { return kTable[(bits_ >> (kBits * index)) % kSize]; }
  float uniform() const { return static_cast<float>(bits_ >> (4 * kBits)) * 0x1p-16F; }

 private:
  static constexpr int kBits = 12;
  static constexpr std::size_t kSize = 1 << kBits;

  static inline const std::array<float, kSize> kTable = []() noexcept {
    std::array<float, kSize> values{};
    Random random(0, Stream::kReturns);
    // In pairs of opposite sign, so that the noise has no bias.
    for (std::size_t i = 0; i < kSize; i += 2) {
      values[i] = static_cast<float>(random.normal());
      values[i + 1] = -values[i];
    }
    return values;
  }();

  std::uint64_t bits_ = 0;
};

}  // namespace

/// The measurement of one scan, a packet of shots at a time.
class Lidar::ScanCaster {
 public:
  ScanCaster(const Lidar& lidar, const Exposure& exposure)
      : lidar_(lidar), exposure_(exposure), last_us_(lidar.shots_.back().time_us) {
    for (int before_us = 0; before_us <= last_us_ + kKnotUs; before_us += kKnotUs) {
      Pose pose = exposure.T_scene_lidar(-1e-6 * before_us);
      pose.translation() -= exposure.fixed.origin_m();
      knots_.emplace_back(pose.affine().cast<float>());
    }
  }

  void measure_packet(std::size_t first, Scan& scan) const {
    Random random(lidar_.seed_, Stream::kReturns,
                  (std::int64_t{exposure_.period} << 32) + static_cast<std::int64_t>(first));
    RayPacket rays;
    std::array<Luck, kPacket> luck;
    std::array<Affine, kPacket> poses;
    for (std::size_t i = 0; i < kPacket; ++i) {
      luck[i] = Luck(random.bits());
      poses[i] = pose_at(lidar_.shots_[first + i].time_us);
      rays[i] = aim(first + i, poses[i], luck[i]);
    }
    exposure_.fixed.cast(rays);
    exposure_.moving.cast(rays);
    for (std::size_t i = 0; i < kPacket; ++i) {
      if (exposure_.dust) rays[i].range_m = static_cast<float>(random.uniform(1, 30));
      scan.points[first + i] = receive(first + i, poses[i], rays[i], luck[i]);
      scan.point_times_s[first + i] = time_s(first + i);
    }
  }

  static constexpr std::size_t kPacket = std::tuple_size_v<RayPacket>;

 private:
  using Affine = Eigen::Matrix<float, 3, 4>;
  // Between poses this close, linear interpolation is good to a microradian at 200°/s.
  static constexpr int kKnotUs = 500;

  Affine pose_at(int time_us) const {
    const int knot = (last_us_ - time_us) / kKnotUs;
    const float share = static_cast<float>((last_us_ - time_us) % kKnotUs) / kKnotUs;
    return knots_[knot] + share * (knots_[knot + 1] - knots_[knot]);
  }

  float time_s(std::size_t shot) const {
    return static_cast<float>(1e-6 * (lidar_.shots_[shot].time_us - last_us_));
  }

  const LaserError& error_of(std::size_t shot) const {
    return lidar_.errors_[shot % lidar_.errors_.size()];
  }

  Ray aim(std::size_t shot, const Affine& pose, const Luck& luck) const {
    const Eigen::Vector3f& reported = lidar_.shots_[shot].direction;
    // A laser's tilt turns with the head: about the level axis across the beam, and about z.
    const LaserError& error = error_of(shot);
    const Eigen::Vector3f stray =
        Eigen::Vector3f(error.elevation_rad * reported.y(), -error.elevation_rad * reported.x(),
                        error.azimuth_rad) +
        static_cast<float>(lidar_.sensor_.bearing_noise_deg * kRadPerDeg) *
            Eigen::Vector3f(luck.normal(0), luck.normal(1), luck.normal(2));
    return {.origin_m = pose.col(3),
            .direction = pose.leftCols<3>() * (reported + stray.cross(reported)),
            .moment = 1 + time_s(shot) / static_cast<float>(kScanPeriodS),
            .range_m = static_cast<float>(lidar_.sensor_.max_range_m)};
  }

  Point receive(std::size_t shot, const Affine& pose, const Ray& ray, const Luck& luck) const {
    const Sensor& sensor = lidar_.sensor_;
    const double reach = ray.range_m / sensor.max_range_m;
    const double dropout = 0.01 + 0.5 * reach * reach;
    const bool hit = ray.reflectivity > 0 || exposure_.dust;
    if (!hit || ray.range_m < sensor.min_range_m || luck.uniform() < dropout) return {};

    const float range_m = ray.range_m + error_of(shot).range_m +
                          static_cast<float>(sensor.range_noise_m) * luck.normal(3);
    Eigen::Vector3f point_m = range_m * lidar_.shots_[shot].direction;
    if (exposure_.deskew) {
      const Affine& last = knots_.front();
      point_m = last.leftCols<3>().transpose() *
                (pose.leftCols<3>() * point_m + (pose.col(3) - last.col(3)));
    }
    return {point_m.x(), point_m.y(), point_m.z(), ray.reflectivity};
  }

  const Lidar& lidar_;
  const Exposure& exposure_;
  int last_us_;
  std::vector<Affine> knots_;  ///< Backwards from the last shot.
};

Lidar::Lidar(const Sensor& sensor, std::uint64_t seed)
    : sensor_(sensor), seed_(seed), shots_(shots_of(sensor, 0)) {
  Random random(seed, Stream::kCalibration);
  const auto draw = [&](double sigma) { return static_cast<float>(random.normal(sigma)); };
  const double bearing_rad = sensor.bearing_calibration_deg * kRadPerDeg;
  for (std::size_t laser = 0; laser < sensor.elevations_deg.size(); ++laser) {
    errors_.push_back({draw(sensor.range_calibration_m), draw(bearing_rad), draw(bearing_rad)});
  }
}

void Lidar::measure(const Exposure& exposure, Scan& scan) {
  if (sensor_.rosette) shots_ = shots_of(sensor_, exposure.period);
  scan.points.resize(shots_.size());
  scan.point_times_s.resize(shots_.size());
  const ScanCaster caster(*this, exposure);
  // Every sensor's shots fill whole packets.
  tbb::parallel_for(std::size_t{0}, shots_.size(), ScanCaster::kPacket,
                    [&](std::size_t first) { caster.measure_packet(first, scan); });
  if (exposure.deskew) scan.point_times_s.clear();
}

}  // namespace rvoxel::sim
