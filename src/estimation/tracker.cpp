#include "estimation/tracker.hpp"

#include "estimation/pose_search.hpp"

namespace rvoxel::estimation {
namespace {

// Shares of the usual health.
constexpr double kSoundHealth = 0.8;
constexpr double kLostHealth = 0.4;

// Shares of a scan's points.
constexpr double kSoundFirstShare = 0.4;
constexpr double kLostShare = 0.1;

constexpr double kDegenerateConditioning = 0.005;

// A last step beyond these has not converged, whatever the thresholds for stopping early are.
constexpr double kSettledRad = 0.1 * kRadPerDeg;
constexpr double kSettledM = 0.01;

bool has_settled(const Registration& registration) {
  return registration.last_step.head<3>().norm() < kSettledRad &&
         registration.last_step.tail<3>().norm() < kSettledM;
}

}  // namespace

Tracker::Tracker(const map::VoxelMap& map, const OdometryOptions& options)
    : update_(map, options.noise, options.filter), options_(options) {}

Track Tracker::track(const Cloud& scan, const PoseBelief& prior, const Pose& previous) const {
  // With no velocity known yet, the prior is too wide for the filter alone.
  const bool starting = !usual_.known();
  Track direct;
  if (!starting) {
    direct = judge(update_.run(scan, prior, prior));
    if (!options_.tracking.recovery) return direct;
    if (is_sound(direct) && !has_settled(direct.registration)) direct = refine(scan, prior, direct);
    if (is_sound(direct) && has_settled(direct.registration)) return direct;
  }

  std::vector<Pose> guesses = {prior.pose};
  if (!starting) guesses.push_back(previous);
  PoseSearch search(update_, scan, guesses, options_.map.voxel_size_m.value());
  while (search.widen()) {
    const Health& best = search.best_health();
    if (starting ? best.share > kSoundFirstShare : usual_.relative(best) > kSoundHealth) break;
  }
  Track found = settle(scan, prior, search.best_pose());
  found.recovered = !starting;
  constexpr double kClearlyBetter = 1.05;
  return starting || found.health.support > kClearlyBetter * direct.health.support ? found : direct;
}

Track Tracker::refine(const Cloud& scan, const PoseBelief& prior, const Track& earlier) const {
  const Pose& pose = earlier.registration.posterior.pose;
  Track track =
      earlier.recovered
          ? settle(scan, prior, pose)
          : judge(update_.run(scan, prior, {pose, isotropic_covariance(kSettledRad, kSettledM)}));
  track.recovered = earlier.recovered;
  track.registration.iterations += earlier.registration.iterations;
  return track;
}

// Runs the filter from a pose that a search found, under a prior wide enough to hold it.
Track Tracker::settle(const Cloud& scan, const PoseBelief& prior, const Pose& found) const {
  const Vector6d surprise = minus(found, prior.pose);
  const PoseBelief widened = {
      prior.pose, prior.covariance +
                      isotropic_covariance(surprise.head<3>().norm(), surprise.tail<3>().norm())};
  return judge(
      update_.run(scan, widened, {found, isotropic_covariance(kSettledRad, 2 * kSettledM)}));
}

Track Tracker::judge(const Registration& registration) const {
  Track track = {registration, Health(registration.residuals)};
  if (track.health.share < kLostShare || usual_.relative(track.health) < kLostHealth) {
    track.state = Tracking::kLost;
  } else if (track.health.conditioning < kDegenerateConditioning) {
    track.state = Tracking::kDegraded;
  }
  return track;
}

bool Tracker::is_sound(const Track& track) const {
  return track.state != Tracking::kLost && usual_.relative(track.health) > kSoundHealth;
}

void Tracker::learn(const Track& track) {
  if (track.state != Tracking::kLost) usual_.learn(track.health);
}

}  // namespace rvoxel::estimation
