#include "odometry/engine.hpp"

#include "estimation/constant_velocity.hpp"
#include "estimation/inertial.hpp"

namespace rvoxel {
namespace {

using estimation::Kinematics;
using estimation::MotionModel;
using estimation::Sweep;
using estimation::Track;
using preprocess::Preprocessed;

// Whether the second scan lies where the first did, for all that its registration can tell.
bool has_rested(const Kinematics& first, const Track& second) {
  const PoseBelief& found = second.registration.posterior;
  const Vector6d moved = minus(found.pose, first.T_world_lidar);
  // With the slack of a hand that holds the sensor, and 95 % of χ² with six degrees of freedom.
  const Matrix6d covariance = found.covariance + isotropic_covariance(5e-4, 2e-3);
  return first.velocity_world_m_s.isZero() && second.state == Tracking::kGood &&
         moved.dot(inverse_of_covariance(covariance) * moved) < 12.6;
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
  if (first_ && options_.filter.resting_start && has_rested(first_->kinematics, found.track)) {
    start_at_rest(*scan, sweep, found);
  } else if (first_ && first_->scan->has_times()) {
    straighten_first_scan(*scan, sweep, found);
  }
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

std::unique_ptr<MotionModel> Engine::new_motion(const Sweep& sweep, const Kinematics& kinematics,
                                                estimation::Start start) {
  sweep_ = sweep;
  inertial_ = imu_.covers(sweep);
  if (inertial_)
    return std::make_unique<estimation::Inertial>(options_, imu_, sweep, kinematics, start);
  return std::make_unique<estimation::ConstantVelocity>(options_.filter, sweep, kinematics, start);
}

void Engine::start_map(const FirstScan& first) {
  first_ = first;
  motion_ = new_motion(first.sweep, first.kinematics);
  tracker_.forget();
  map_.clear();
  const Preprocessed& scan = *first.scan;
  const Cloud points =
      scan.dense.points.empty() ? scan.downsampled : straightened(scan.dense, *motion_);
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

ScanFitter Engine::fitter_for(const Preprocessed& scan) {
  return {scan,     *motion_,     {motion_->belief(), previous_pose_, inertial_},
          tracker_, downsampler_, options_};
}

Estimate Engine::estimate(const Preprocessed& scan) {
  ScanFitter fitter = fitter_for(scan);
  Estimate found = fitter.fit(!first_);
  result_.times_ms.preprocess += fitter.preprocess_ms();
  result_.times_ms.iekf_update += watch_.lap_ms() - fitter.preprocess_ms();
  return found;
}

// Two poses a tenth of a second apart would make a velocity of their noise.
void Engine::start_at_rest(const Preprocessed& scan, const Sweep& sweep, Estimate& found) {
  const FirstScan& first = first_.value();
  motion_ = new_motion(first.sweep, first.kinematics, estimation::Start::kAtRest);
  predict(sweep);
  found = fitter_for(scan).refit(std::move(found));
  result_.times_ms.iekf_update += watch_.lap_ms();
}

// The first scan entered the map with a guessed velocity. Now that the second has told the true
// one, start again from the first.
void Engine::straighten_first_scan(const Preprocessed& scan, const Sweep& sweep, Estimate& found) {
  constexpr int kMostPasses = 3;
  for (int pass = 0; pass < kMostPasses; ++pass) {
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
  Cloud points = straightened(scan, *motion_);
  const Pose pose = motion_->belief().pose;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f p =
        (pose * Eigen::Vector3d(points.x[i], points.y[i], points.z[i])).cast<float>();
    points.set(i, p.x(), p.y(), p.z());
  }
  return points;
}

}  // namespace rvoxel
