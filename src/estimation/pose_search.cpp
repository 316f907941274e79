#include "estimation/pose_search.hpp"

#include <tbb/parallel_for.h>

#include <utility>

namespace rvoxel::estimation {
namespace {

constexpr std::size_t kSteeringPoints = 3 * map::kBatchSize;
constexpr std::size_t kJudgingPoints = 12 * map::kBatchSize;

// An earlier start is the likelier one, so a later one must be clearly better.
constexpr double kClearlyBetter = 1.02;

constexpr double kFastestStepM = 4.5;
constexpr double kFarthestShiftM = 18;

Eigen::AngleAxisd turn_about(int axis, double angle_deg) {
  return {angle_deg * kRadPerDeg, Eigen::Vector3d::Unit(axis)};
}

// Multiples of `step` up to `reach`, nearest first and to either side.
std::vector<double> offsets(double step, double reach) {
  std::vector<double> list;
  for (int k = 1; k * step <= reach * 1.001; ++k) {
    list.push_back(k * step);
    list.push_back(-k * step);
  }
  return list;
}

}  // namespace

PoseSearch::PoseSearch(const IteratedUpdate& update, const Cloud& scan, PoseBelief prior,
                       Pose previous, double voxel_size_m, double most_turn_rad)
    : update_(update),
      steering_(scan.sample(kSteeringPoints)),
      judging_(scan.sample(kJudgingPoints)),
      prior_(std::move(prior)),
      previous_(std::move(previous)),
      voxel_size_m_(voxel_size_m),
      most_turn_rad_(most_turn_rad) {
  best_.pose = prior_.pose;
}

void PoseSearch::run(Round round) {
  const std::vector<Pose> poses = starts(round);
  std::vector<Attempt> attempts(poses.size());
  tbb::parallel_for(std::size_t{0}, poses.size(),
                    [&](std::size_t i) { attempts[i] = attempt(poses[i]); });
  for (const Attempt& tried : attempts) {
    if (tried.merit > kClearlyBetter * best_.merit) best_ = tried;
  }
}

std::vector<Pose> PoseSearch::starts(Round round) const {
  std::vector<Pose> poses;
  // A start is drawn in from a quarter of a voxel away, or more.
  const auto add_shifts = [&](const Pose& from, int axis, double reach_m) {
    for (const double shift_m : offsets(voxel_size_m_ / 2, reach_m)) {
      poses.emplace_back(from * Eigen::Translation3d(shift_m * Eigen::Vector3d::Unit(axis)));
    }
  };
  const auto add_turns = [&](const Pose& from, int axis, double step_deg, double reach_deg) {
    for (const double deg : offsets(step_deg, reach_deg))
      poses.push_back(from * turn_about(axis, deg));
  };

  switch (round) {
    case Round::kGuesses:
      poses = {prior_.pose, previous_};
      break;
    case Round::kAnySpeed:
      add_shifts(prior_.pose, 0, kFastestStepM);
      add_shifts(prior_.pose, 1, kFastestStepM * 2 / 3);
      break;
    case Round::kTurns:
      for (const Pose& guess : {prior_.pose, previous_}) {
        add_turns(guess, 2, 10, 70);
        add_turns(guess, 0, 12, 48);
        add_turns(guess, 1, 12, 48);
      }
      break;
    case Round::kFarShifts:
      add_turns(previous_, 2, 12, 180);
      for (const Pose& guess : {prior_.pose, best_.pose}) {
        add_shifts(guess, 0, std::min(kFarthestShiftM, 10 * voxel_size_m_));
        add_shifts(guess, 1, 3 * voxel_size_m_);
        add_shifts(guess, 2, voxel_size_m_);
      }
      break;
    case Round::kTumbles:
      for (const double roll_deg : {0, 18, -18}) {
        for (const double pitch_deg : {0, 18, -18, 36, -36}) {
          const Pose tilted = previous_ * turn_about(1, pitch_deg) * turn_about(0, roll_deg);
          for (const double yaw_deg : offsets(15, 75)) {
            poses.push_back(previous_ * turn_about(2, yaw_deg) * previous_.inverse() * tilted);
          }
        }
      }
      break;
  }
  return poses;
}

PoseSearch::Attempt PoseSearch::attempt(const Pose& start) const {
  if (!is_possible(start)) return {};
  const PoseBelief loose = {start, isotropic_covariance(0.5, voxel_size_m_)};
  const Pose pose = update_.pull_in(steering_, loose, start, voxel_size_m_ / 2);
  if (!is_possible(pose)) return {};
  const Health health(update_.residuals_at(judging_, pose));
  return {pose, health, merit(health, pose, prior_)};
}

bool PoseSearch::is_possible(const Pose& pose) const {
  return minus(pose, prior_.pose).head<3>().norm() <= most_turn_rad_;
}

}  // namespace rvoxel::estimation
