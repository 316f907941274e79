#include "estimation/pose_search.hpp"

#include <algorithm>

namespace rvoxel::estimation {
namespace {

// So many of a scan's points judge a pose, steer to it, and show whether a start is worth that.
constexpr std::size_t kJudgingPoints = 2048;
constexpr std::size_t kSteeringPoints = 640;
constexpr std::size_t kScoutingPoints = 256;
constexpr std::size_t kPursuedStarts = 4;

// The starts lie so close that their basins overlap.
constexpr double kShiftStepCells = 3;
constexpr double kTurnStepDeg = 12;

// A score on the planes that is a quarter higher makes a pose about 15 times as likely.
constexpr double kPlaneOdds = 12;
constexpr double kChanceScore = 0.02;

constexpr Spread kSame = {0.5 * kRadPerDeg, 0.1};
constexpr Spread kDistinct = {3 * kRadPerDeg, 0.3};

Eigen::AngleAxisd turn_about(int axis, double angle_deg) {
  return {angle_deg * kRadPerDeg, Eigen::Vector3d::Unit(axis)};
}

// The multiples of `step` up to `to`, to either side, and zero.
std::vector<double> offsets(double step, double to) {
  std::vector<double> list = {0};
  for (int k = 1; k * step <= to * 1.001; ++k) list.insert(list.end(), {k * step, -k * step});
  return list;
}

}  // namespace

PoseSearch::PoseSearch(RecentScans& recent, const IteratedUpdate& planes, const Cloud& scan,
                       const MotionPrior& prior, const Pose& found)
    : recent_(recent),
      planes_(planes),
      prior_(prior),
      points_(scan.sample(kJudgingPoints)),
      hypotheses_{rate(points_, found, true)} {}

void PoseSearch::run(Round round) {
  if (round == Round::kLine && !first().evidence.is_clear()) climb();
  const Pose before = best().pose;
  try_roughly(starts(round));
  // A wrong heading hides the peak on the line, so a new best pose gets a line of its own.
  if (round == Round::kLine || are_distinct(best().pose, before)) {
    const Hypothesis from = best();
    const Cloud voters = from.evidence.is_clear() ? points_.sample(kSteeringPoints) : points_;
    const double least_share = from.evidence.is_clear() ? 0.5 : 0.25;
    for (const Pose& peak :
         recent_.peaks_along(voters, from.pose, from.evidence.weakest_direction, least_share)) {
      if (are_distinct(peak, from.pose)) try_closely(peak);
    }
  }
  if (round != Round::kLine || !best().pose.isApprox(before)) climb();
}

// A descent stops early among trees, so the best pose is started from again while that helps.
void PoseSearch::climb() {
  constexpr int kMostClimbs = 3;
  for (int k = 0; k < kMostClimbs; ++k) {
    const Hypothesis from = best();
    try_closely(
        recent_.descend(points_.sample(kSteeringPoints), from.pose, RecentScans::Reach::kCell));
    if (best().log_posterior <= from.log_posterior) return;
  }
}

// Coarse to fine: few points scout from every start, and only the best ends are pursued.
void PoseSearch::try_roughly(const std::vector<Pose>& poses) {
  const Cloud scouts = points_.sample(kScoutingPoints);
  std::vector<Hypothesis> ends;
  for (Pose pose : poses) {
    if (!prior_.allows(pose)) continue;
    for (const auto reach : {RecentScans::Reach::kThreeCells, RecentScans::Reach::kCell})
      pose = recent_.descend(scouts, pose, reach);
    if (is_new(pose, hypotheses_) && is_new(pose, ends)) ends.push_back(rate(scouts, pose));
  }
  // Few points give little evidence, against which the prior would weigh too much.
  constexpr double kForgivenCostShare = 0.7;
  std::ranges::stable_sort(ends, std::greater(), [&](const Hypothesis& end) {
    return end.log_posterior + kForgivenCostShare * prior_.cost(end.pose);
  });
  ends.resize(std::min(ends.size(), kPursuedStarts));
  for (const Hypothesis& end : ends) try_closely(end.pose);
}

// The planes have the last word on a pose, as they had on the first hypothesis.
void PoseSearch::try_closely(const Pose& start) {
  const Cloud steering = points_.sample(kSteeringPoints);
  Pose pose = recent_.descend(steering, start, RecentScans::Reach::kFine);
  if (!is_new(pose, hypotheses_)) return;
  pose = planes_.align(steering, {pose, isotropic_covariance(1 * kRadPerDeg, 0.04)});
  if (!is_new(pose, hypotheses_)) return;
  if (hypotheses_.size() == 1) hypotheses_.front() = rate(points_, first().pose);  // It was hasty.
  hypotheses_.push_back(rate(points_, pose));
}

bool PoseSearch::is_new(const Pose& pose, const std::vector<Hypothesis>& known) const {
  return prior_.allows(pose) && std::ranges::none_of(known, [&](const Hypothesis& other) {
           const Spread apart = distance(pose, other.pose);
           return apart.m < kSame.m && apart.rad < kSame.rad;
         });
}

const Hypothesis& PoseSearch::best() const {
  return *std::ranges::max_element(hypotheses_, {}, &Hypothesis::log_posterior);
}

std::optional<Hypothesis> PoseSearch::rival(const Pose& winner) const {
  std::optional<Hypothesis> rival;
  for (const Hypothesis& other : hypotheses_) {
    if (!are_distinct(other.pose, winner)) continue;
    if (!rival || other.log_posterior > rival->log_posterior) rival = other;
  }
  return rival;
}

bool PoseSearch::are_distinct(const Pose& a, const Pose& b) {
  const Spread apart = distance(a, b);
  return apart.rad > kDistinct.rad || apart.m > kDistinct.m;
}

std::vector<Pose> PoseSearch::starts(Round round) const {
  // The likeliest place with the last heading, as a turn is harder to guess than a shift.
  Pose unturned = prior_.guesses.back().pose;
  unturned.linear() = prior_.previous.linear();
  // Ahead is the way of the last step, whichever way the sensor faces.
  const Eigen::Vector3d step_m = unturned.translation() - prior_.previous.translation();
  const Eigen::Vector3d ahead =
      step_m.norm() > recent_.cell_m() ? step_m.normalized() : unturned.linear().col(0).eval();
  const Eigen::Vector3d aside = unturned.linear().col(2).cross(ahead);

  std::vector<Pose> poses;
  const auto add_shifts = [&](const Pose& from, const Eigen::Vector3d& way, double to_cells) {
    for (const double cells : offsets(kShiftStepCells, to_cells))
      poses.push_back(Eigen::Translation3d(cells * recent_.cell_m() * way) * from);
  };
  const auto add_turns = [&](int axis, double to_deg) {
    for (const double deg : offsets(kTurnStepDeg, to_deg))
      poses.push_back(unturned * turn_about(axis, deg));
  };
  switch (round) {
    case Round::kLine:
      break;
    case Round::kNear:
      for (const PoseBelief& guess : prior_.guesses) poses.push_back(guess.pose);
      for (const double deg : offsets(kTurnStepDeg, kTurnStepDeg))
        poses.push_back(prior_.previous * turn_about(2, deg));
      add_turns(2, kTurnStepDeg);
      break;
    case Round::kFar:
      for (const double deg : offsets(kTurnStepDeg / 2, kTurnStepDeg))
        add_shifts(unturned * turn_about(2, deg), ahead, 9);
      add_shifts(unturned, aside, 6);
      add_turns(2, 72);
      for (const int axis : {0, 1}) add_turns(axis, 48);
      break;
    case Round::kAny:
      add_turns(2, 180);
      for (const Eigen::Vector3d& way : {ahead, aside})
        add_shifts(prior_.prediction().pose, way, 36);
      for (const double roll_deg : offsets(20, 20)) {
        for (const double pitch_deg : offsets(20, 40)) {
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

Hypothesis PoseSearch::rate(const Cloud& points, const Pose& pose, bool is_quick) const {
  const Evidence evidence = recent_.evidence(points, pose, is_quick);
  const double on_planes =
      is_quick ? 0 : kPlaneOdds * std::log(planes_.score(points, pose) + kChanceScore);
  return {pose, evidence, evidence.log_likelihood() + on_planes - prior_.cost(pose)};
}

}  // namespace rvoxel::estimation
