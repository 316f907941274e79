#include "sim/simulator.hpp"

#include <rvoxel/core/error.hpp>
#include <utility>

#include "core/setting.hpp"
#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::sim {
namespace {

constexpr int kMostScans = 1'000'000;

SimulationOptions validated(SimulationOptions options) {
  validate({"--scans", &options.scans, "", {1, kMostScans}});
  validate({"--still-scans", &options.still_scans, "", {0, kMostScans}});
  validate({"--swing", &options.swing_deg_s, "", {0, 720}});
  validate({"--jump", &options.jump_deg, "", {-180, 180}});
  validate({"--jump-every", &options.jump_every, "", {1, kMostScans}});
  validate({"--hole-scans", &options.hole_scans, "", {1, kMostScans}});
  validate({"--azimuth-error", &options.azimuth_error_deg, "", {-5, 5}});
  const double last_scan = options.scans - 1;
  if (options.hole_at) validate({"--hole-at", &*options.hole_at, "", {1, last_scan}});
  if (options.dust_from) validate({"--dust-from", &*options.dust_from, "", {0, last_scan}});
  if ((options.scene == "town" || options.scene == "district") && options.swing_deg_s != 0) {
    throw InputError("--swing: a car cannot swing its sensor; use --scene campus or corridor");
  }
  return options;
}

std::unique_ptr<Scene> make_scene(const SimulationOptions& options, double duration_s) {
  const int still_periods = options.moving_start ? 0 : std::max(0, options.still_scans - 1);
  const MotionPlan plan{.seed = options.seed,
                        .duration_s = duration_s,
                        .still_s = still_periods * kScanPeriodS,
                        .moving_start = options.moving_start,
                        .swing_rad_s = options.swing_deg_s * kRadPerDeg};
  if (options.scene == "town") return make_town(plan);
  if (options.scene == "district") return make_district(plan);
  if (options.scene == "campus") return make_campus(plan);
  if (options.scene == "corridor") return make_corridor(plan);
  throw InputError("unknown scene \"" + options.scene +
                   "\"; choose town, district, campus or corridor");
}

void lower_rays(std::vector<Point>& points, double angle_rad) {
  const auto cosine = static_cast<float>(std::cos(angle_rad));
  const auto sine = static_cast<float>(std::sin(angle_rad));
  for (Point& p : points) {
    const float level_m = std::sqrt(p.x * p.x + p.y * p.y);
    if (level_m == 0) continue;
    const float stretch = cosine + sine * p.z / level_m;
    p = {stretch * p.x, stretch * p.y, cosine * p.z - sine * level_m, p.intensity};
  }
}

void turn_rays(std::vector<Point>& points, double ahead_rad) {
  for (Point& p : points) {
    const float level_m = std::sqrt(p.x * p.x + p.y * p.y);
    if (level_m == 0) continue;
    const float angle_rad = static_cast<float>(ahead_rad) * p.x / level_m;
    const float cosine = std::cos(angle_rad);
    const float sine = std::sin(angle_rad);
    p = {cosine * p.x - sine * p.y, sine * p.x + cosine * p.y, p.z, p.intensity};
  }
}

}  // namespace

Simulator::Simulator(SimulationOptions options)
    : options_(validated(std::move(options))),
      sensor_(find_sensor(options_.sensor)),
      scene_(make_scene(options_, time_s(options_.scans - 1))),
      T_world_scene_(scene_->lidar_pose(0).inverse()),
      lidar_(sensor_, options_.seed),
      imu_([scene = scene_.get(), T_lidar_imu = sensor_.T_imu_lidar.inverse()](
               double t) { return scene->lidar_pose(t) * T_lidar_imu; },
           options_.seed, time_s(options_.scans - 1)) {}

int Simulator::period_of(int scan) const {
  return scan + (options_.hole_at && scan >= *options_.hole_at ? options_.hole_scans : 0);
}

TimeNs Simulator::epoch_ns() const {
  // Stamps as large as real ones show up any code that keeps them in too few digits.
  return options_.like_kitti ? 0 : 1'700'000'000 * kNsPerSecond;
}

Pose Simulator::scene_pose(int scan, double later_s) const {
  const double jump_rad = (scan / options_.jump_every) % 2 * options_.jump_deg * kRadPerDeg;
  return scene_->lidar_pose(time_s(scan) + later_s) * make_pose({0, 0, 0}, jump_rad);
}

StampedPose Simulator::true_pose(int scan, TimeNs before_ns) const {
  return {epoch_ns() + period_of(scan) * to_nanoseconds(kScanPeriodS) - before_ns,
          T_world_scene_ * scene_pose(scan, -to_seconds(before_ns))};
}

ImuBias Simulator::true_bias(int scan) const {
  return imu_.bias(time_s(scan));
}

void Simulator::render_scan(int scan, Scan& result) {
  if (const int region = scene_->region_at(time_s(scan)); !fixed_ || region != region_) {
    fixed_.emplace(scene_->fixed_surfaces(region));
    region_ = region;
  }
  Mesh traffic_before(fixed_->origin_m());
  Mesh traffic_after(fixed_->origin_m());
  if (options_.has_traffic) {
    scene_->add_traffic(traffic_before, time_s(scan), -kScanPeriodS);
    scene_->add_traffic(traffic_after, time_s(scan), 0);
  }

  lidar_.measure({.period = period_of(scan),
                  .T_scene_lidar = [&](double later_s) { return scene_pose(scan, later_s); },
                  .fixed = *fixed_,
                  .moving = RayCaster(traffic_before, &traffic_after),
                  .deskew = options_.like_kitti,
                  .dust = options_.dust_from && scan >= *options_.dust_from},
                 result);
  result.time_ns = true_pose(scan).time_ns;
  if (options_.azimuth_error_deg != 0) {
    turn_rays(result.points, options_.azimuth_error_deg * kRadPerDeg);
  }
  if (options_.like_kitti) lower_rays(result.points, kKittiElevationErrorDeg * kRadPerDeg);
}

void Simulator::render(int scan, io::Frame& frame) {
  render_scan(scan, frame.scan);
  frame.imu.clear();
  if (!has_imu()) return;
  // Where the recording begins or resumes, two more samples reach back before the first point.
  const int count = kImuSamplesPerScan + (scan == 0 || scan == options_.hole_at ? 2 : 0);
  const std::int64_t last = std::int64_t{period_of(scan)} * kImuSamplesPerScan;
  for (std::int64_t index = last - count + 1; index <= last; ++index) {
    frame.imu.push_back(imu_.sample(index));
    frame.imu.back().time_ns += epoch_ns();
  }
}

}  // namespace rvoxel::sim
