#include "odometry/engine.hpp"

#include "estimation/constant_velocity.hpp"
#include "estimation/inertial.hpp"
#include "preprocess/deskew.hpp"

namespace rvoxel {
namespace {

using estimation::Kinematics;
using estimation::MotionModel;
using estimation::Sweep;
using estimation::Track;
using preprocess::Preprocessed;

constexpr std::size_t kPathPoses = 25;
constexpr int kMostDeskewPasses = 3;

// How far a point at the usual range moves when the scan is deskewed by `b` instead of `a`.
double deskew_change_m(const MotionModel& a, const MotionModel& b, double voxel_size_m) {
  const std::vector<Pose> from = a.path(2);
  const std::vector<Pose> to = b.path(2);
  const Vector6d change = minus(to[1].inverse() * to[0], from[1].inverse() * from[0]);
  return change.tail<3>().norm() + 5 * voxel_size_m * change.head<3>().norm();
}

Cloud straightened(const Preprocessed& scan, const MotionModel& motion) {
  return preprocess::deskew(scan.dense, motion.path(kPathPoses));
}

void describe(const Track& track, ScanResult& result) {
  const map::Residuals& residuals = track.registration.residuals;
  result.tracking = track.state;
  result.recovered = track.recovered && track.state != Tracking::kLost;
  result.matches = residuals.matches;
  result.iterations = track.registration.iterations;
  result.conditioning = track.health.conditioning;
  result.residual_rms_m = std::sqrt(residuals.squared_distances_m2 /
                                    std::max(static_cast<double>(residuals.matches), 1.0));
}

}  // namespace

Engine::Engine(OdometryOptions options, const estimation::ImuHistory& imu)
    : options_(std::move(options)),
      imu_(imu),
      map_(options_.map, options_.noise),
      tracker_(map_, options_) {}

ScanResult Engine::process(TimeNs time_ns, const ScanPtr& scan) {
  result_ = {};
  watch_ = {};
  const Sweep sweep = {time_ns, scan->dense.first_s, scan->dense.last_s};
  if (motion_) {
    follow(scan, sweep);
  } else {
    start_map({scan, sweep, Kinematics{}});
  }

  const Kinematics now = motion_->kinematics();
  result_.time_ns = time_ns;
  result_.T_world_lidar = now.T_world_lidar;
  result_.velocity_world_m_s = now.velocity_world_m_s;
  result_.gyroscope_bias_rad_s = now.gyroscope_bias_rad_s;
  result_.accelerometer_bias_m_s2 = now.accelerometer_bias_m_s2;
  result_.map_voxels = map_.voxel_count();
  result_.map_bytes = map_.bytes();
  return result_;
}

void Engine::follow(const ScanPtr& scan, const Sweep& sweep) {
  predict(sweep);
  if (std::max(scan->dense.points.size(), scan->downsampled.size()) <
      preprocess::kFewestUsefulPoints) {
    result_.tracking = Tracking::kDegraded;
    return;
  }

  Estimate found = estimate(*scan);
  if (first_ && first_->scan->has_times()) straighten_first_scan(*scan, sweep, found);
  result_.points = found.points.size();
  describe(found.track, result_);
  tracker_.learn(found.track);

  if (found.track.state == Tracking::kLost) {
    // The pose stays the prediction, and nothing enters the map.
    if (tracker_.gives_up() || map_.plane_count() == 0) {
      start_map({scan, sweep, motion_->kinematics()});
    }
    return;
  }
  first_.reset();
  motion_ = std::move(found.motion);
  map_.insert(found.points, motion_->belief(), result_.times_ms);
}

std::unique_ptr<MotionModel> Engine::new_motion(const Sweep& sweep, const Kinematics& start) {
  sweep_ = sweep;
  inertial_ = imu_.covers(sweep);
  if (inertial_) return std::make_unique<estimation::Inertial>(options_.imu, imu_, sweep, start);
  return std::make_unique<estimation::ConstantVelocity>(options_.filter, sweep, start);
}

void Engine::start_map(const FirstScan& first) {
  first_ = first;
  motion_ = new_motion(first.sweep, first.kinematics);
  tracker_.forget();
  map_.clear();
  const Preprocessed& scan = *first.scan;
  const Cloud deskewed = scan.has_times() ? straightened(scan, *motion_) : Cloud();
  const Cloud& untimed = scan.dense.points.empty() ? scan.downsampled : scan.dense.points;
  const Cloud& points = scan.has_times() ? deskewed : untimed;
  result_.points = points.size();
  result_.times_ms.preprocess += watch_.lap_ms();
  map_.insert(points, motion_->belief(), result_.times_ms);
  watch_.lap_ms();
}

// The model changes where the IMU's samples end, and again once they cover two scans in a row.
void Engine::predict(const Sweep& sweep) {
  previous_pose_ = motion_->belief().pose;
  const bool covered = imu_.covers(sweep);
  if (inertial_ && !covered) {
    motion_ = std::make_unique<estimation::ConstantVelocity>(options_.filter, sweep_,
                                                             motion_->kinematics());
    inertial_ = false;
  } else if (!inertial_ && covered && imu_.covers(sweep_)) {
    motion_ = new_motion(sweep_, motion_->kinematics());
  }
  motion_->predict(sweep);
  sweep_ = sweep;
  result_.times_ms.predict += watch_.lap_ms();
}

Cloud Engine::downsampled(const Preprocessed& scan, const MotionModel& motion) {
  if (!scan.has_times()) return scan.downsampled;
  Cloud points = downsampler_.run(straightened(scan, motion), scan.leaf_size_m,
                                  options_.preprocess.target_points);
  result_.times_ms.preprocess += watch_.lap_ms();
  return points;
}

Engine::Estimate Engine::estimate(const Preprocessed& scan) {
  Cloud points = downsampled(scan, *motion_);
  const Track track = tracker_.track(points, motion_->belief(), previous_pose_, inertial_);
  Estimate found = conclude(std::move(points), track, false);
  result_.times_ms.iekf_update += watch_.lap_ms();
  if (!scan.has_times() || first_ || track.state == Tracking::kLost) return found;
  if (!track.recovered) return deskewed_again(scan, std::move(found));

  Estimate jumped = deskewed_again(scan, conclude(found.points, track, true));
  found = deskewed_again(scan, std::move(found));
  return std::move(found.track.health.fit > jumped.track.health.fit ? found : jumped);
}

Engine::Estimate Engine::conclude(Cloud points, const Track& track, bool jumped) const {
  const PoseBelief& posterior = track.registration.posterior;
  std::unique_ptr<MotionModel> motion = motion_->clone();
  if (jumped) {
    motion->jump(posterior);
  } else {
    if (track.recovered) motion->widen(minus(posterior.pose, motion->belief().pose));
    motion->correct(posterior);
  }
  return {std::move(motion), std::move(points), track, jumped};
}

// The scan was deskewed by the predicted motion. Where its pose shows another, try that one.
Engine::Estimate Engine::deskewed_again(const Preprocessed& scan, Estimate found) {
  double change_m = deskew_change_m(*motion_, *found.motion, scan.voxel_size_m);
  for (int pass = 1; pass < kMostDeskewPasses && change_m > options_.noise.range_sigma_m; ++pass) {
    Cloud points = downsampled(scan, *found.motion);
    const Track track = tracker_.refine(points, motion_->belief(), found.track);
    Estimate next = conclude(std::move(points), track, found.jumped);
    result_.times_ms.iekf_update += watch_.lap_ms();
    if (track.health.fit <= found.track.health.fit) break;
    change_m = deskew_change_m(*found.motion, *next.motion, scan.voxel_size_m);
    found = std::move(next);
  }
  return found;
}

// The first scan entered the map with a guessed velocity. Now that the second has told the true
// one, start again from the first.
void Engine::straighten_first_scan(const Preprocessed& scan, const Sweep& sweep, Estimate& found) {
  for (int pass = 0; pass < kMostDeskewPasses; ++pass) {
    if (deskew_change_m(*motion_, *found.motion, scan.voxel_size_m) <
            options_.noise.range_sigma_m / 2 ||
        found.track.state == Tracking::kLost) {
      break;
    }
    const Kinematics guessed = motion_->kinematics();
    const Kinematics seen = found.motion->kinematics();
    FirstScan first = first_.value();
    first.kinematics.velocity_world_m_s += seen.velocity_world_m_s - guessed.velocity_world_m_s;
    first.kinematics.angular_rate_lidar_rad_s +=
        seen.angular_rate_lidar_rad_s - guessed.angular_rate_lidar_rad_s;
    start_map(first);
    predict(sweep);
    found = estimate(scan);
  }
}

Cloud Engine::to_world(const preprocess::FilteredScan& scan) const {
  Cloud points =
      scan.times_s.empty() ? scan.points : preprocess::deskew(scan, motion_->path(kPathPoses));
  const Pose pose = motion_->belief().pose;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f p =
        (pose * Eigen::Vector3d(points.x[i], points.y[i], points.z[i])).cast<float>();
    points.set(i, p.x(), p.y(), p.z());
  }
  return points;
}

}  // namespace rvoxel
