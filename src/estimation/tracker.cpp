#include "estimation/tracker.hpp"

#include "estimation/pose_search.hpp"

namespace rvoxel::estimation {
namespace {

constexpr double kDegradedShare = 0.2;
constexpr double kDegenerateConditioning = 0.005;

// A last step beyond these has not converged, whatever the thresholds for stopping early are.
constexpr double kSettledRad = 0.1 * kRadPerDeg;
constexpr double kSettledM = 0.01;

bool has_settled(const Registration& registration) {
  return registration.last_step.head<3>().norm() < kSettledRad &&
         registration.last_step.tail<3>().norm() < kSettledM;
}

// Corners look alike from every side, and a gyroscope tells them apart even when it is badly
// timed or mounted: at worst it gives the turn's opposite.
double worst_turn_rad(const Prediction& prediction) {
  constexpr double kSlackRad = 10 * kRadPerDeg;
  const auto& [prior, previous, measured] = prediction;
  if (!measured) return std::numbers::pi;
  const double sigma_rad = std::sqrt(prior.covariance.diagonal().head<3>().maxCoeff());
  return kSlackRad + 3 * sigma_rad + 2 * minus(prior.pose, previous).head<3>().norm();
}

const Pose& pose_of(const Track& track) {
  return track.registration.posterior.pose;
}

}  // namespace

Tracker::Tracker(const map::VoxelMap& map, const OdometryOptions& options)
    : update_(map, options.noise, options.filter), options_(options) {}

Track Tracker::track(const Cloud& scan, const Prediction& prediction) const {
  // With no velocity known yet, the prior is too wide for the filter alone.
  if (!usual_.known()) return search(scan, prediction);

  const Track direct =
      judge(scan, update_.run(scan, prediction.belief, update_.wary(prediction.belief)));
  const bool go_on = options_.tracking.recovery && !has_settled(direct.registration) &&
                     direct.state != Tracking::kLost;
  return go_on ? refine(scan, prediction.belief, direct) : direct;
}

bool Tracker::accept(const Cloud& scan, Track& track, const Prediction& prediction) const {
  if (!usual_.known() || !options_.tracking.recovery) return true;
  if (!has_settled(track.registration) || is_vague(prediction.belief)) return false;
  if (usual_.grade(track.health) == Grade::kSound) return true;
  // A narrow view that swings onto new ground fits poorly too. If the IMU agrees, that is all.
  if (!prediction.measured || !is_confirmed(scan, track, prediction.belief)) return false;
  track.state = std::min(track.state, Tracking::kDegraded);
  return true;
}

Track Tracker::recover(const Cloud& scan, const Prediction& prediction) const {
  Track found = search(scan, prediction);
  found.recovered = true;
  return found;
}

bool Tracker::is_better(const Track& found, const Track& direct,
                        const Prediction& prediction) const {
  constexpr double kWorthTheRisk = 1.05;
  const PoseBelief prior = update_.wary(prediction.belief);
  return merit(found.health, pose_of(found), prior) >
         kWorthTheRisk * merit(direct.health, pose_of(direct), prior);
}

Track Tracker::search(const Cloud& scan, const Prediction& prediction) const {
  using enum PoseSearch::Round;
  const PoseBelief prior = update_.wary(prediction.belief);
  PoseSearch search(update_, scan, prior, prediction.previous, options_.map.voxel_size_m.value(),
                    worst_turn_rad(prediction));
  for (const PoseSearch::Round round : {kGuesses, kAnySpeed, kTurns, kFarShifts, kTumbles}) {
    search.run(round);
    if (round == kGuesses && (is_vague(prior) || !usual_.known())) continue;
    if (usual_.grade(search.best_health()) <= Grade::kFair) break;
    // The wide rounds take a good part of a second, too long for every scan of a long dust cloud.
    if (lost_in_a_row_ >= kLostScansBeforeNewMap) break;
  }
  return settle(scan, prior, search.best_pose());
}

Track Tracker::refine(const Cloud& scan, const PoseBelief& prior, const Track& earlier) const {
  const PoseBelief start = {pose_of(earlier), isotropic_covariance(kSettledRad, kSettledM)};
  Track track = earlier.recovered ? settle(scan, prior, start.pose)
                                  : judge(scan, update_.run(scan, prior, start));
  track.recovered = earlier.recovered;
  track.registration.iterations += earlier.registration.iterations;
  return track;
}

// Runs the filter from a pose that a search found, under a prior wide enough to hold it.
Track Tracker::settle(const Cloud& scan, const PoseBelief& prior, const Pose& found) const {
  const PoseBelief start = {found, isotropic_covariance(kSettledRad, 2 * kSettledM)};
  return judge(scan, update_.run(scan, widened(prior, minus(found, prior.pose)), start));
}

Track Tracker::judge(const Cloud& scan, const Registration& registration) const {
  Track track = {registration, Health(registration.residuals)};
  const Grade grade = usual_.grade(track.health);
  if (grade == Grade::kHopeless || !pose_of(track).matrix().allFinite() ||
      fits_anywhere(scan, track)) {
    track.state = Tracking::kLost;
  } else if (grade == Grade::kPoor || track.health.share < kDegradedShare ||
             track.health.conditioning < kDegenerateConditioning) {
    track.state = Tracking::kDegraded;
  }
  return track;
}

// Along a road a scan fits fairly well a metre off, so a good fit alone does not settle such a
// prior.
bool Tracker::is_vague(const PoseBelief& prior) const {
  const double sigma_m = std::sqrt(prior.covariance.diagonal().tail<3>().maxCoeff());
  return sigma_m > options_.map.voxel_size_m.value() / 4;
}

bool Tracker::is_confirmed(const Cloud& scan, const Track& track, const PoseBelief& prior) const {
  constexpr double kLeastShare = 0.1;
  const Vector6d correction = minus(pose_of(track), prior.pose);
  return correction.head<3>().norm() < 5 * kSettledRad &&
         correction.tail<3>().norm() < 5 * kSettledM && track.health.share > kLeastShare &&
         !fits_anywhere(scan, track);
}

// Dust, snow or spray fill the map with small planes, and every point finds one by chance. Such a
// scan fits as well at a pose that is clearly wrong.
bool Tracker::fits_anywhere(const Cloud& scan, const Track& track) const {
  constexpr double kChanceShare = 0.7;
  Vector6d wrong;
  wrong.head<3>().setConstant(3 * kRadPerDeg);
  wrong.tail<3>().setConstant(options_.map.voxel_size_m.value() / 8);
  const Health chance(
      update_.residuals_at(scan.sample(map::kBatchSize), plus(pose_of(track), wrong)));
  return chance.share > kChanceShare * track.health.share;
}

void Tracker::learn(const Track& track) {
  const bool lost = track.state == Tracking::kLost;
  lost_in_a_row_ = lost ? lost_in_a_row_ + 1 : 0;
  if (!lost) usual_.learn(track.health);
}

}  // namespace rvoxel::estimation
