#include "odometry/engine.hpp"

#include <Eigen/Eigenvalues>

#include "estimation/constant_velocity.hpp"
#include "estimation/inertial.hpp"
#include "odometry/keyframes.hpp"

namespace rvoxel {
namespace {

using estimation::Kinematics;
using estimation::MotionModel;
using estimation::ScanSpan;
using preprocess::Preprocessed;

bool covers(const imu::History& imu, const ScanSpan& span) {
  return imu.has_sample_near(span.time_ns + to_nanoseconds(span.first_s)) &&
         imu.has_sample_near(span.time_ns + to_nanoseconds(span.last_s));
}

// Whether the second scan lies where the first did, for all that its registration can tell.
bool has_rested(const Kinematics& first, const Decision& second) {
  const PoseBelief& found = second.estimate.registration.posterior;
  const Vector6d moved = minus(found.pose, first.T_world_lidar);
  // With the slack of a hand that holds the sensor, and 95 % of χ² with six degrees of freedom.
  const Matrix6d covariance = found.covariance + isotropic_covariance(5e-4, 2e-3);
  return first.velocity_world_m_s.isZero() && second.state != Tracking::kLost &&
         moved.dot(inverse_of_covariance(covariance) * moved) < 12.6;
}

void describe(const Decision& decision, ScanResult& result) {
  const Estimate& estimate = decision.estimate;
  const map::Residuals& residuals = estimate.registration.residuals;
  result.tracking = decision.state;
  result.doubt = decision.doubt;
  result.recovered = decision.recovered && decision.state != Tracking::kLost;
  result.points = estimate.points.size();
  result.covariance = decision.alternative * decision.alternative.transpose();
  result.matches = residuals.matches;
  result.iterations = estimate.registration.iterations;
  result.conditioning = estimate.fit.conditioning;
  result.residual_rms_m = std::sqrt(residuals.squared_distances_m2 /
                                    std::max(static_cast<double>(residuals.matches), 1.0));

  const Pose T_lidar_world = estimate.motion->kinematics().T_world_lidar.inverse();
  if (residuals.matches > 0) {
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions;
    directions.computeDirect(residuals.normals);
    result.weakest_direction_lidar = T_lidar_world.linear() * directions.eigenvectors().col(0);
  }
  // A lost scan's pose is the prediction, and not the one that had the rival.
  if (!decision.alternative.isZero() && decision.state != Tracking::kLost) {
    const Pose move_in_world =
        plus(estimate.pose(), decision.alternative) * estimate.pose().inverse();
    result.T_lidar_rival = T_lidar_world * move_in_world * T_lidar_world.inverse();
  }
}

}  // namespace

Engine::Engine(OdometryOptions options, const imu::History& imu)
    : options_(std::move(options)),
      imu_(imu),
      maps_(options_),
      tracker_(options_.tracking),
      downsampler_(options_.map.grid_seed) {}

ScanResult Engine::process(TimeNs time_ns, const ScanPtr& scan) {
  scan_ = scan;
  result_ = {};
  watch_ = {};
  const double distance_factor = scan->outdoors ? options_.map.outdoor_distance_factor : 1;
  maps_.use(scan->voxel_size_m, distance_factor, result_.times_ms);
  watch_.lap_ms();
  const ScanSpan span = {time_ns, scan->dense.first_s, scan->dense.last_s};
  if (motion_) {
    follow(scan, span);
  } else {
    start_map({scan, span, Kinematics{}});
  }

  const Kinematics now = motion_->kinematics();
  result_.time_ns = time_ns;
  result_.T_world_lidar = now.T_world_lidar;
  result_.velocity_world_m_s = now.velocity_world_m_s;
  result_.gyroscope_bias_rad_s = now.gyroscope_bias_rad_s;
  result_.accelerometer_bias_m_s2 = now.accelerometer_bias_m_s2;
  result_.covariance += motion_->belief().covariance;
  result_.map_number = map_number_;
  result_.voxel_size_m = scan->voxel_size_m;
  result_.map_voxels = maps_.voxel_count();
  result_.map_bytes = maps_.bytes();
  return result_;
}

void Engine::follow(const ScanPtr& scan, const ScanSpan& span) {
  predict(span);
  if (std::max(scan->dense.points.size(), scan->downsampled.size()) <
      preprocess::kFewestUsefulPoints) {
    result_.tracking = Tracking::kDegraded;
    result_.doubt = Doubt::kFewPoints;
    return;
  }

  Decision decision = decide(*scan);
  if (first_ && options_.filter.resting_start && has_rested(first_->kinematics, decision)) {
    start_at_rest(*scan, span, decision);
  } else if (first_ && first_->scan->has_times()) {
    deskew_first_scan(*scan, span, decision);
  }
  describe(decision, result_);
  tracker_.learn(decision);

  if (decision.state == Tracking::kLost) {
    // The pose stays the prediction.
    if (decision.restarts_map || maps_.in_use().plane_count() == 0) {
      ++map_number_;
      start_map({scan, span, motion_->kinematics()});
    }
    return;
  }
  first_.reset();
  motion_ = std::move(decision.estimate.motion);
  repeated_step_.learn(previous_pose_, motion_->belief().pose);
  if (decision.enters_map)
    maps_.insert(std::move(decision.estimate.points), motion_->belief(), result_.times_ms);
}

std::unique_ptr<MotionModel> Engine::new_motion(const ScanSpan& span, const Kinematics& kinematics,
                                                estimation::Start start) {
  span_ = span;
  inertial_ = covers(imu_, span);
  if (inertial_)
    return std::make_unique<estimation::Inertial>(options_, imu_, span, kinematics, start);
  return std::make_unique<estimation::ConstantVelocity>(options_.filter, span, kinematics, start);
}

void Engine::start_map(const FirstScan& first) {
  first_ = first;
  motion_ = new_motion(first.span, first.kinematics);
  tracker_.forget();
  maps_.clear();
  const Preprocessed& scan = *first.scan;
  // The next scan has only this one's planes to match.
  constexpr int kFirstPointsFactor = 3;
  Cloud points = preprocess::thinned(
      scan.dense.points.empty() ? scan.downsampled : deskewed(scan.dense, *motion_),
      kFirstPointsFactor * scan.max_points);
  result_.points = points.size();
  result_.times_ms.preprocess += watch_.lap_ms();
  maps_.insert(std::move(points), motion_->belief(), result_.times_ms);
  watch_.lap_ms();
}

// The model changes where the IMU's samples end, and again once they cover two scans in a row.
void Engine::predict(const ScanSpan& span) {
  previous_pose_ = motion_->belief().pose;
  const bool covered = covers(imu_, span);
  if (inertial_ && !covered) {
    motion_ = std::make_unique<estimation::ConstantVelocity>(options_.filter, span_,
                                                             motion_->kinematics());
    inertial_ = false;
  } else if (!inertial_ && covered && covers(imu_, span_)) {
    motion_ = new_motion(span_, motion_->kinematics());
  }
  motion_->predict(span);
  span_ = span;
  result_.times_ms.predict += watch_.lap_ms();
}

// An IMU holds a direction better than a few doubtful planes do. A constant velocity does not.
estimation::IteratedUpdate Engine::update() const {
  constexpr double kInertialConditioningFactor = 3;
  FilterOptions filter = options_.filter;
  if (inertial_) filter.min_conditioning *= kInertialConditioningFactor;
  return {maps_.in_use(), options_.noise, filter};
}

Decision Engine::decide(const Preprocessed& scan) {
  estimation::MotionPrior prior = {{motion_->belief()}, previous_pose_, inertial_};
  if (!inertial_ || first_) prior.guesses.push_back(repeated_step_.guess(previous_pose_));
  ScanFitter fitter(scan, *motion_, update(), downsampler_, options_, !first_);
  Decision decision = tracker_.decide(fitter, prior);
  result_.times_ms.preprocess += fitter.preprocess_ms();
  result_.times_ms.iekf_update += watch_.lap_ms() - fitter.preprocess_ms();
  result_.times_ms.search += decision.search_ms;
  return decision;
}

// Two poses a tenth of a second apart would make a velocity of their noise.
void Engine::start_at_rest(const Preprocessed& scan, const ScanSpan& span, Decision& decision) {
  const FirstScan& first = first_.value();
  motion_ = new_motion(first.span, first.kinematics, estimation::Start::kAtRest);
  predict(span);
  decision.estimate =
      ScanFitter(scan, *motion_, update(), downsampler_, options_, false).fit_from_prediction();
  result_.times_ms.iekf_update += watch_.lap_ms();
}

// The first scan entered the map with a guessed velocity. Now that the second has told the true
// one, start again from the first.
void Engine::deskew_first_scan(const Preprocessed& scan, const ScanSpan& span, Decision& decision) {
  constexpr int kMostPasses = 3;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (deskew_change_m(*motion_, *decision.estimate.motion, scan.voxel_size_m) <
            options_.noise.range_sigma_m / 2 ||
        decision.state == Tracking::kLost) {
      break;
    }
    const Kinematics guessed = motion_->kinematics();
    const Kinematics seen = decision.estimate.motion->kinematics();
    FirstScan first = first_.value();
    first.kinematics.velocity_world_m_s += seen.velocity_world_m_s - guessed.velocity_world_m_s;
    first.kinematics.angular_rate_lidar_rad_s +=
        seen.angular_rate_lidar_rad_s - guessed.angular_rate_lidar_rad_s;
    start_map(first);
    predict(span);
    decision = decide(scan);
  }
}

Keyframe Engine::keyframe(const ScanResult& result) const {
  return make_keyframe(*scan_, *motion_, result);
}

Cloud Engine::to_world(const preprocess::FilteredScan& scan) const {
  Cloud points = deskewed(scan, *motion_);
  const Pose pose = motion_->belief().pose;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f p =
        (pose * Eigen::Vector3d(points.x[i], points.y[i], points.z[i])).cast<float>();
    points.set(i, p.x(), p.y(), p.z());
  }
  return points;
}

}  // namespace rvoxel
