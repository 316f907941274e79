#include "estimation/pose_search.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <limits>
#include <optional>

namespace rvoxel::estimation {
namespace {

constexpr std::size_t kJudgingPoints = 2048;

// The starts lie so close that their basins overlap.
constexpr double kShiftStepM = 0.75;
constexpr double kTurnStepDeg = 15;

constexpr Spread kSame = {1 * kRadPerDeg, 0.1};
constexpr Spread kDistinct = {3 * kRadPerDeg, 0.3};

// The log likelihood of a scan is taken as this times the root of its score. A scan's points are
// far from independent, so the weight is empirical: at a usual score, a tenth more is worth five.
constexpr double kFitWeight = 155;

Eigen::AngleAxisd turn_about(int axis, double angle_deg) {
  return {angle_deg * kRadPerDeg, Eigen::Vector3d::Unit(axis)};
}

// The multiples of `step` up to `to`, to either side.
std::vector<double> offsets(double step, double to) {
  std::vector<double> list;
  for (int k = 1; k * step <= to * 1.001; ++k) {
    list.push_back(k * step);
    list.push_back(-k * step);
  }
  return list;
}

}  // namespace

PoseSearch::PoseSearch(const IteratedUpdate& update, const Cloud& scan, const MotionPrior& prior,
                       const Pose& found)
    : update_(update),
      prior_(prior),
      steering_(scan.sample(kAlignmentPoints)),
      judging_(scan.sample(kJudgingPoints)),
      candidates_{rate(found)} {}

void PoseSearch::run(Round round) {
  const std::vector<Pose> poses = starts(round);
  const Matrix6d spread = isotropic_covariance(kWidestBasin.rad / 2, kWidestBasin.m / 2);
  // A start that comes this close to an earlier round's pose would only find that again.
  const auto is_known = [&](const Pose& pose) {
    return std::ranges::any_of(candidates_, [&](const Candidate& candidate) {
      return (pose.translation() - candidate.pose.translation()).norm() < kSame.m &&
             distance(pose, candidate.pose).rad < kSame.rad;
    });
  };
  std::vector<std::optional<Candidate>> found(poses.size());
  tbb::parallel_for(std::size_t{0}, poses.size(), [&](std::size_t i) {
    if (!is_possible(poses[i])) return;
    const Pose pose = update_.align(steering_, {poses[i], spread}, is_known);
    if (is_possible(pose) && !is_known(pose)) found[i] = rate(pose);
  });
  for (const std::optional<Candidate>& candidate : found) {
    if (candidate) candidates_.push_back(*candidate);
  }
}

const Candidate& PoseSearch::best() const {
  return *std::ranges::max_element(candidates_, {}, &Candidate::log_posterior);
}

std::optional<Candidate> PoseSearch::rival(const Pose& winner) const {
  std::optional<Candidate> rival;
  for (const Candidate& candidate : candidates_) {
    if (!are_distinct(candidate.pose, winner)) continue;
    if (!rival || candidate.log_posterior > rival->log_posterior) rival = candidate;
  }
  return rival;
}

bool PoseSearch::are_distinct(const Pose& a, const Pose& b) {
  const Spread apart = distance(a, b);
  return apart.rad > kDistinct.rad || apart.m > kDistinct.m;
}

std::vector<Pose> PoseSearch::starts(Round round) const {
  const Pose centre = round == Round::kNear ? prior_.guesses.back().pose : best().pose;
  std::vector<Pose> poses;
  const auto add_shifts = [&](const Pose& from, int axis, double to_m) {
    for (const double shift_m : offsets(kShiftStepM, to_m)) {
      poses.emplace_back(from * Eigen::Translation3d(shift_m * Eigen::Vector3d::Unit(axis)));
    }
  };
  const auto add_turns = [&](const Pose& from, int axis, double to_deg) {
    for (const double deg : offsets(kTurnStepDeg, to_deg))
      poses.push_back(from * turn_about(axis, deg));
  };
  // The likeliest place with the last heading, as a turn is harder to guess than a shift.
  Pose unturned = prior_.guesses.back().pose;
  unturned.linear() = prior_.previous.linear();

  switch (round) {
    case Round::kNear:
      for (const PoseBelief& guess : prior_.guesses) poses.push_back(guess.pose);
      poses.push_back(unturned);
      poses.push_back(prior_.previous);
      for (const int axis : {0, 1, 2}) add_shifts(unturned, axis, kShiftStepM);
      add_turns(unturned, 2, kTurnStepDeg);
      break;
    case Round::kFar:
      add_shifts(centre, 0, 4.5);
      add_shifts(centre, 1, 3);
      add_shifts(centre, 2, 2.3);
      add_turns(unturned, 2, 75);
      for (const int axis : {0, 1}) add_turns(unturned, axis, 45);
      break;
    case Round::kAny:
      add_turns(unturned, 2, 180);
      add_shifts(prior_.prediction().pose, 0, 18);
      add_shifts(prior_.prediction().pose, 1, 6);
      for (const double roll_deg : {0, 20, -20}) {
        for (const double pitch_deg : {0, 20, -20, 40, -40}) {
          for (const double yaw_deg : offsets(20, 80)) {
            poses.push_back(unturned * turn_about(2, yaw_deg) * turn_about(1, pitch_deg) *
                            turn_about(0, roll_deg));
          }
        }
      }
      break;
  }
  return poses;
}

Candidate PoseSearch::rate(const Pose& pose) const {
  const Fit fit(update_.residuals_at(judging_, pose));
  return {pose, fit, kFitWeight * std::sqrt(fit.score) - prior_.cost(pose)};
}

// Corners look alike from every side, and a gyroscope tells them apart even when it is badly
// timed or mounted: at worst it gives the turn's opposite.
bool PoseSearch::is_possible(const Pose& pose) const {
  constexpr double kSlackRad = 10 * kRadPerDeg;
  const PoseBelief& predicted = prior_.prediction();
  return !prior_.inertial || distance(pose, predicted.pose).rad <=
                                 kSlackRad + 3 * largest_sigmas(predicted.covariance).rad +
                                     2 * distance(predicted.pose, prior_.previous).rad;
}

}  // namespace rvoxel::estimation
