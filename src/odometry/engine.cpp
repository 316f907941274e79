#include "odometry/engine.hpp"

#include <tbb/parallel_invoke.h>

#include "odometry/keyframes.hpp"

namespace rvoxel {
namespace {

void describe(const Decision& decision, ScanResult& result) {
  const FittedScan& fitted = decision.fitted;
  const map::Residuals& residuals = fitted.registration.residuals;
  result.tracking = decision.state;
  result.doubt = decision.doubt;
  result.recovered = decision.recovered && !decision.keeps_prediction;
  result.points = fitted.points.size();
  result.covariance = decision.alternative * decision.alternative.transpose();
  result.matches = residuals.matches;
  result.iterations = fitted.registration.iterations;
  result.conditioning = decision.conditioning;
  result.residual_rms_m = std::sqrt(residuals.squared_distances_m2 /
                                    std::max(static_cast<double>(residuals.matches), 1.0));

  const Pose T_lidar_world = fitted.motion->kinematics().T_world_lidar.inverse();
  result.weakest_direction_lidar = T_lidar_world.linear() * decision.weakest_direction;
  // A lost scan's pose is the prediction, and not the one that had the rival.
  if (!decision.alternative.isZero() && !decision.keeps_prediction) {
    const Pose move_in_world = plus(fitted.pose(), decision.alternative) * fitted.pose().inverse();
    result.T_lidar_rival = T_lidar_world * move_in_world * T_lidar_world.inverse();
  }
}

}  // namespace

Engine::Engine(OdometryOptions options, imu::History& imu, watch::Findings& findings)
    : options_(std::move(options)),
      maps_(options_),
      motions_(options_, imu, findings),
      tracker_(options_.tracking),
      downsampler_(options_.map.grid_seed) {}

ScanResult Engine::process(TimeNs time_ns, const ScanPtr& scan, double carrier_reach_m) {
  // The filter knows only the noise of the points. Errors that they share, such as those of the
  // sensor's calibration and timing, put a step off by about this share of its length.
  constexpr double kStepErrorShare = 0.008;
  scan_ = scan;
  step_s_ = to_seconds(time_ns - span_.time_ns);
  span_ = {time_ns, scan->cloud.first_s, scan->cloud.last_s};
  carrier_reach_m_ = carrier_reach_m;
  result_ = {};
  const double distance_factor = scan->outdoors ? options_.map.outdoor_distance_factor : 1;
  maps_.use(scan->voxel_size_m, distance_factor, result_.times_ms);
  watch_ = {};
  if (motions_.has_started()) {
    follow();
  } else {
    start_map({scan, span_, {}});
    reduce(motions_.is_inertial());
  }

  const estimation::Kinematics now = motions_.leader().kinematics();
  const PoseBelief belief = motions_.leader().belief();
  const double step_m =
      map_number_ == 0 && first_ ? 0 : estimation::distance(belief.pose, previous_pose_).m;
  result_.time_ns = time_ns;
  result_.T_world_lidar = now.T_world_lidar;
  result_.velocity_world_m_s = now.velocity_world_m_s;
  result_.gyroscope_bias_rad_s = now.gyroscope_bias_rad_s;
  result_.accelerometer_bias_m_s2 = now.accelerometer_bias_m_s2;
  result_.is_inertial = motions_.is_inertial();
  result_.covariance += belief.covariance + isotropic_covariance(0, kStepErrorShare * step_m);
  result_.map_number = map_number_;
  result_.voxel_size_m = scan->voxel_size_m;
  result_.map_voxels = maps_.voxel_count();
  result_.map_bytes = maps_.bytes();
  return result_;
}

void Engine::follow() {
  predict();
  if (scan_->cloud.points.size() < preprocess::kFewestUsefulPoints || reduced_.size() == 0) {
    result_.tracking = Tracking::kDegraded;
    result_.doubt = Doubt::kFewPoints;
    return;
  }

  Decision decision = decide(motions_.is_inertial());
  if (first_) {
    finish_start(decision);
  } else if (motions_.is_inertial() && options_.tracking.imu_watch) {
    check_imu(decision);
  }
  describe(decision, result_);
  const auto learn = [&] { tracker_.learn(decision, scan_->voxel_size_m); };

  if (decision.keeps_prediction) {
    learn();
    if (decision.restarts_map || maps_.in_use().plane_count() == 0) {
      ++map_number_;
      start_map({scan_, span_, motions_.leader().kinematics()});
    }
    return;
  }
  first_.reset();
  motions_.adopt(std::move(decision.fitted.motion));
  const PoseBelief belief = motions_.leader().belief();
  repeated_step_.learn(decision.T_old_recent.value_or(Pose::Identity()) * previous_pose_,
                       belief.pose);
  if (!decision.enters_map) return learn();
  const double interval_s = options_.map.update_interval_s;
  const double share = interval_s > 0 && !scan_->is_young ? step_s_ / interval_s : 1;
  tbb::parallel_invoke(
      learn, [&] { maps_.insert(decision.fitted.points, belief, result_.times_ms, share); });
}

void Engine::predict() {
  previous_pose_ = motions_.leader().belief().pose;
  motions_.predict(span_);
  result_.times_ms.predict += watch_.lap_ms();
  reduce(motions_.is_inertial());
}

void Engine::reduce(bool by_imu) {
  const int slices = by_imu ? 1 : std::max(options_.filter.sweep_slices, 1);
  reduced_ = {*scan_, by_imu ? motions_.leader() : motions_.steady(), slices, downsampler_};
  if (carrier_reach_m_ > 0) reduced_.drop_nearer_than(carrier_reach_m_);
  result_.times_ms.preprocess += watch_.lap_ms();
}

Decision Engine::decide(bool by_imu) {
  // An IMU holds a direction better than a few doubtful planes do. A constant velocity does not.
  constexpr double kInertialConditioningFactor = 3;
  FilterOptions filter = options_.filter;
  if (by_imu) filter.min_conditioning *= kInertialConditioningFactor;

  const estimation::MotionModel& motion = by_imu ? motions_.leader() : motions_.steady();
  estimation::MotionPrior prior = {{motion.belief()}, previous_pose_, by_imu};
  if (!by_imu || first_) prior.guesses.push_back(repeated_step_.guess(previous_pose_));
  const ScanFitter fitter(reduced_, motion, {maps_.in_use(), options_.noise, filter}, options_,
                          !first_);
  Decision decision = tracker_.decide(fitter, prior);
  result_.times_ms.iekf_update += watch_.lap_ms();
  result_.times_ms.search += decision.search_ms;
  return decision;
}

// A wrong IMU misplaces a scan and skews it, so no search under its lead can find the right pose.
// Where the two disagree, the scan is tried without it, and the better fit decides.
void Engine::check_imu(Decision& decision) {
  constexpr double kMostTurnErrorRad = 1 * kRadPerDeg;
  constexpr double kClearlyMoreInliers = 1.1;
  const Pose predicted = motions_.leader().belief().pose;
  const double turn_error_rad = estimation::distance(decision.fitted.pose(), predicted).rad;
  // Across a gap in its samples the IMU has claimed nothing.
  if ((turn_error_rad < kMostTurnErrorRad && decision.doubt != Doubt::kPoorFit) ||
      !motions_.has_measured_step())
    return;

  ReducedScan by_imu = std::move(reduced_);
  reduce(false);
  Decision alone = decide(false);
  if (alone.state != Tracking::kLost &&
      estimation::distance(alone.fitted.pose(), predicted).rad > kMostTurnErrorRad &&
      alone.fitted.registration.inlier_share() >
          kClearlyMoreInliers * decision.fitted.registration.inlier_share()) {
    motions_.set_imu_aside();
    decision = std::move(alone);
  } else {
    reduced_ = std::move(by_imu);
  }
}

Keyframe Engine::keyframe(const ScanResult& result) const {
  return make_keyframe(reduced_, motions_.leader(), result);
}

Cloud Engine::to_world(preprocess::TimedCloud scan) const {
  static_cast<preprocess::TimeSpan&>(scan) =
      scan_->cloud.span();  // These may be only some of its points.
  Cloud points = deskewed(scan, motions_.leader());
  const Pose pose = motions_.leader().belief().pose;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f p =
        (pose * Eigen::Vector3d(points.x[i], points.y[i], points.z[i])).cast<float>();
    points.set(i, p.x(), p.y(), p.z());
  }
  return points;
}

}  // namespace rvoxel
