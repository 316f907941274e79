#include "estimation/pose_search.hpp"

#include <tbb/parallel_for.h>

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

// A pose's odds grow with these powers of its score on the planes and of its support.
constexpr double kPlaneOdds = 12;
constexpr double kSupportOdds = 10;
constexpr double kChanceScore = 0.02;

constexpr Spread kSame = {0.5 * kRadPerDeg, 0.1};
constexpr Spread kDistinct = {3 * kRadPerDeg, 0.3};

bool are_within(const Pose& a, const Pose& b, Spread limit) {
  const Spread apart = distance(a, b);
  return apart.rad <= limit.rad && apart.m <= limit.m;
}

Eigen::AngleAxisd turn_about(int axis, double angle_deg) {
  return {angle_deg * kRadPerDeg, Eigen::Vector3d::Unit(axis)};
}

// The multiples of `step` up to `to`, to either side, and zero.
std::vector<double> offsets(double step, double to) {
  std::vector<double> list = {0};
  for (int k = 1; k * step <= to * 1.001; ++k) list.insert(list.end(), {k * step, -k * step});
  return list;
}

void add_compound_turns(const Pose& from, std::vector<Pose>& poses) {
  for (const double roll_deg : offsets(20, 20)) {
    for (const double pitch_deg : offsets(20, 40)) {
      for (const double yaw_deg : offsets(20, 80)) {
        poses.push_back(from * turn_about(2, yaw_deg) * turn_about(1, pitch_deg) *
                        turn_about(0, roll_deg));
      }
    }
  }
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
  if (round == Round::kHere) return climb();
  const Pose before = best().pose;
  try_roughly(starts(round));
  // A wrong heading hides the peak on the line, so a new best pose gets a line of its own.
  if (round == Round::kLine || are_distinct(best().pose, before)) {
    const Hypothesis from = best();
    const Cloud voters = from.evidence.is_clear() ? points_.sample(kSteeringPoints) : points_;
    std::vector<Pose> peaks = recent_.peaks_along(
        voters, from.pose, from.evidence.weakest_direction, from.evidence.is_clear() ? 0.5 : 0.25);
    std::erase_if(peaks, [&](const Pose& peak) { return !are_distinct(peak, from.pose); });
    try_closely(std::move(peaks));
  }
  if (!best().pose.isApprox(before)) climb();
}

// A descent stops early among trees, so the best pose is started from again while that helps.
void PoseSearch::climb() {
  constexpr int kMostClimbs = 3;
  for (int k = 0; k < kMostClimbs; ++k) {
    const Hypothesis from = best();
    try_closely(
        {recent_.descend(points_.sample(kSteeringPoints), from.pose, RecentScans::Reach::kCell)});
    if (best().log_posterior <= from.log_posterior) return;
  }
}

// Moves each pose, and keeps those that end where neither an earlier one nor a hypothesis is.
void PoseSearch::advance(std::vector<Pose>& poses, Spread same,
                         const std::function<Pose(const Pose&)>& move) const {
  tbb::parallel_for(std::size_t{0}, poses.size(),
                    [&](std::size_t i) { poses[i] = move(poses[i]); });
  std::vector<Pose> kept;
  for (const Pose& pose : poses) {
    const auto is_known = [&](const Pose& other) { return are_within(pose, other, same); };
    if (prior_.allows(pose) && std::ranges::none_of(kept, is_known) &&
        std::ranges::none_of(
            hypotheses_, [&](const Pose& other) { return are_within(pose, other, kSame); },
            &Hypothesis::pose)) {
      kept.push_back(pose);
    }
  }
  poses = std::move(kept);
}

// Coarse to fine: few points scout from every start, and only the best ends are pursued.
void PoseSearch::try_roughly(std::vector<Pose> poses) {
  // Few points give little evidence, against which the prior would weigh too much.
  constexpr double kForgivenCostShare = 0.7;
  std::erase_if(poses, [&](const Pose& pose) { return !prior_.allows(pose); });
  if (poses.empty()) return;
  const Cloud scouts = points_.sample(kScoutingPoints);
  recent_.prepare_long_reach();
  advance(poses, kDistinct, [&](const Pose& pose) {
    return recent_.descend(scouts, pose, RecentScans::Reach::kThreeCells);
  });
  advance(poses, kSame, [&](const Pose& pose) {
    return recent_.descend(scouts, pose, RecentScans::Reach::kCell);
  });
  std::vector<Hypothesis> ends = rate_all(scouts, poses);
  std::ranges::stable_sort(ends, std::greater(), [&](const Hypothesis& end) {
    return end.log_posterior + kForgivenCostShare * prior_.cost(end.pose);
  });
  poses.resize(std::min(poses.size(), kPursuedStarts));
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i] = ends[i].pose;
  try_closely(std::move(poses));
}

// The planes have the last word on a pose, as they had on the first hypothesis.
void PoseSearch::try_closely(std::vector<Pose> poses) {
  const Cloud steering = points_.sample(kSteeringPoints);
  advance(poses, kSame, [&](const Pose& pose) {
    return recent_.descend(steering, pose, RecentScans::Reach::kFine);
  });
  advance(poses, kSame, [&](const Pose& pose) {
    return planes_.align(steering, {pose, isotropic_covariance(1 * kRadPerDeg, 0.04)});
  });
  if (poses.empty()) return;
  if (hypotheses_.size() == 1) {  // The first was rated in haste.
    poses.insert(poses.begin(), first().pose);
    hypotheses_.clear();
  }
  std::ranges::copy(rate_all(points_, poses), std::back_inserter(hypotheses_));
}

std::vector<Hypothesis> PoseSearch::rate_all(const Cloud& points,
                                             const std::vector<Pose>& poses) const {
  std::vector<Hypothesis> rated(poses.size());
  tbb::parallel_for(std::size_t{0}, poses.size(),
                    [&](std::size_t i) { rated[i] = rate(points, poses[i]); });
  return rated;
}

// In a new view, as through a door, the highest of many low peaks is mostly luck.
void PoseSearch::finish() {
  constexpr double kMorePlaneWeight = 4;
  constexpr double kMorePriorWeight = 1;
  if (best().evidence.is_clear()) return;
  for (Hypothesis& hypothesis : hypotheses_) {
    hypothesis.log_posterior +=
        kMorePlaneWeight * hypothesis.on_planes - kMorePriorWeight * prior_.cost(hypothesis.pose);
  }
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
  return !are_within(a, b, kDistinct);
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
  const auto add_turns = [&](std::initializer_list<int> axes, double to_deg) {
    for (const int axis : axes) {
      for (const double deg : offsets(kTurnStepDeg, to_deg))
        poses.push_back(unturned * turn_about(axis, deg));
    }
  };
  switch (round) {
    case Round::kHere:
    case Round::kLine:
      break;
    case Round::kNear:
      for (const PoseBelief& guess : prior_.guesses) poses.push_back(guess.pose);
      for (const double deg : offsets(kTurnStepDeg, kTurnStepDeg))
        poses.push_back(prior_.previous * turn_about(2, deg));
      add_turns({0, 1, 2}, kTurnStepDeg);
      break;
    case Round::kFar:
      for (const double deg : offsets(kTurnStepDeg / 2, kTurnStepDeg))
        add_shifts(unturned * turn_about(2, deg), ahead, 9);
      add_shifts(unturned, aside, 6);
      add_turns({2}, 72);
      add_turns({0, 1}, 48);
      break;
    case Round::kAny:
      add_turns({2}, 180);
      for (const Eigen::Vector3d& way : {ahead, aside})
        add_shifts(prior_.prediction().pose, way, 36);
      add_compound_turns(unturned, poses);
      break;
  }
  return poses;
}

Hypothesis PoseSearch::rate(const Cloud& points, const Pose& pose, bool is_quick) const {
  const Evidence evidence = recent_.evidence(points, pose, is_quick);
  const double on_planes =
      is_quick ? 0 : kPlaneOdds * std::log(planes_.score(points, pose) + kChanceScore);
  const double on_recent =
      evidence.log_likelihood() + kSupportOdds * std::log(evidence.support + kChanceScore);
  return {pose, evidence, on_planes, on_recent + on_planes - prior_.cost(pose)};
}

}  // namespace rvoxel::estimation
