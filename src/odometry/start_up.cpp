// A map's first scan enters it with a guessed motion. The second scan tells the true one.

#include "odometry/engine.hpp"

namespace rvoxel {
namespace {

// Whether the second scan lies where the first did, for all that its registration can tell.
bool has_rested(const estimation::Kinematics& first, const Decision& second) {
  const PoseBelief& found = second.fitted.registration.posterior;
  const Vector6d moved = minus(found.pose, first.T_world_lidar);
  // With the slack of a hand that holds the sensor, and 95 % of χ² with six degrees of freedom.
  const Matrix6d covariance = found.covariance + isotropic_covariance(5e-4, 2e-3);
  return first.velocity_world_m_s.isZero() &&
         moved.dot(inverse_of_covariance(covariance) * moved) < 12.6;
}

}  // namespace

void Engine::start_map(const FirstScan& first) {
  // The next scan has only this one's planes to match.
  constexpr int kFirstPointsFactor = 3;
  first_ = first;
  motions_.start(first.span, first.kinematics, estimation::Start::kGuessed);
  maps_.clear();
  const preprocess::Preprocessed& scan = *first.scan;
  preprocess::TimedCloud all = scan.dense.points.empty() ? scan.cloud : scan.dense;
  all.thin(kFirstPointsFactor * scan.max_points);
  Cloud points = deskewed(all, motions_.leader());
  const PoseBelief belief = motions_.leader().belief();
  tracker_.start(ReducedScan(scan, motions_.leader(), 1, downsampler_).deskewed(motions_.leader()),
                 belief.pose, scan.voxel_size_m);
  result_.points = points.size();
  result_.times_ms.preprocess += watch_.lap_ms();
  maps_.insert(std::move(points), belief, result_.times_ms);
  watch_.lap_ms();
}

void Engine::scale_first_times(float factor) {
  if (!first_) return;
  auto scan = std::make_shared<preprocess::Preprocessed>(*first_->scan);
  scan->cloud.scale_times(factor);
  scan->dense.scale_times(factor);
  start_map(
      {scan, {first_->span.time_ns, scan->cloud.first_s, scan->cloud.last_s}, first_->kinematics});
}

void Engine::finish_start(Decision& decision) {
  constexpr int kMostPasses = 3;
  FirstScan first = first_.value();
  // Two poses a tenth of a second apart would make a velocity of their noise.
  if (options_.filter.resting_start && !decision.keeps_prediction &&
      has_rested(first.kinematics, decision)) {
    motions_.start(first.span, first.kinematics, estimation::Start::kAtRest);
    predict();
    decision = decide(motions_.is_inertial());
    return;
  }
  for (int pass = 0; pass < kMostPasses && first.scan->cloud.has_times(); ++pass) {
    if (decision.keeps_prediction ||
        deskew_change_m(motions_.leader(), *decision.fitted.motion, scan_->voxel_size_m) <
            options_.noise.range_sigma_m / 2) {
      break;
    }
    const estimation::Kinematics guessed = motions_.leader().kinematics();
    const estimation::Kinematics seen = decision.fitted.motion->kinematics();
    first.kinematics.velocity_world_m_s += seen.velocity_world_m_s - guessed.velocity_world_m_s;
    first.kinematics.angular_rate_lidar_rad_s +=
        seen.angular_rate_lidar_rad_s - guessed.angular_rate_lidar_rad_s;
    start_map(first);
    predict();
    decision = decide(motions_.is_inertial());
  }
}

}  // namespace rvoxel
