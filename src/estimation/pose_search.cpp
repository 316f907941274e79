#include "estimation/pose_search.hpp"

#include <tbb/parallel_for.h>

namespace rvoxel::estimation {
namespace {

constexpr std::size_t kSteeringPoints = 3 * map::kBatchSize;
constexpr std::size_t kJudgingPoints = 12 * map::kBatchSize;

// An earlier start is the likelier one, so a later one must be clearly better.
constexpr double kClearlyBetter = 1.03;

// Steps of `step_m` along one of the sensor's axes, `count` to either side.
void add_shifts(const Pose& pose, int axis, double step_m, int count, std::vector<Pose>& starts) {
  for (int k = 1; k <= count; ++k) {
    for (const int side : {1, -1}) {
      starts.push_back(pose *
                       Eigen::Translation3d(side * k * step_m * Eigen::Vector3d::Unit(axis)));
    }
  }
}

void add_turns(const Pose& pose, int axis, double step_deg, int count, std::vector<Pose>& starts) {
  for (int k = 1; k <= count; ++k) {
    for (const int side : {1, -1}) {
      starts.push_back(
          pose * Eigen::AngleAxisd(side * k * step_deg * kRadPerDeg, Eigen::Vector3d::Unit(axis)));
    }
  }
}

}  // namespace

PoseSearch::PoseSearch(const IteratedUpdate& update, const Cloud& scan, std::vector<Pose> guesses,
                       double voxel_size_m)
    : update_(update),
      steering_(scan.sample(kSteeringPoints)),
      judging_(scan.sample(kJudgingPoints)),
      guesses_(std::move(guesses)),
      voxel_size_m_(voxel_size_m) {
  best_.pose = guesses_.front();
}

bool PoseSearch::widen() {
  const std::vector<Pose> poses = starts();
  ++round_;
  std::vector<Attempt> attempts(poses.size());
  tbb::parallel_for(std::size_t{0}, poses.size(),
                    [&](std::size_t i) { attempts[i] = attempt(poses[i]); });
  for (const Attempt& tried : attempts) {
    if (tried.health.support > kClearlyBetter * best_.health.support) best_ = tried;
  }
  return !poses.empty();
}

std::vector<Pose> PoseSearch::starts() const {
  const double step_m = voxel_size_m_ / 2;
  std::vector<Pose> poses;
  switch (round_) {
    case 0:
      poses = guesses_;
      add_shifts(guesses_.front(), 0, step_m, 3, poses);
      add_shifts(guesses_.front(), 1, step_m, 2, poses);
      break;
    case 1:
      for (const Pose& guess : guesses_) {
        add_turns(guess, 2, 10, 7, poses);
        add_turns(guess, 0, 12, 4, poses);
        add_turns(guess, 1, 12, 4, poses);
      }
      break;
    case 2:
      add_turns(guesses_.back(), 2, 12, 15, poses);
      for (const Pose& centre : {guesses_.front(), best_.pose}) {
        add_shifts(centre, 0, step_m, 12, poses);
        add_shifts(centre, 1, step_m, 6, poses);
        add_shifts(centre, 2, step_m, 2, poses);
      }
      break;
    default:
      break;
  }
  return poses;
}

PoseSearch::Attempt PoseSearch::attempt(const Pose& start) const {
  const PoseBelief loose = {start, isotropic_covariance(0.5, voxel_size_m_)};
  const Pose pose = update_.pull_in(steering_, loose, start, voxel_size_m_ / 2);
  return {pose, Health(update_.residuals_at(judging_, pose))};
}

}  // namespace rvoxel::estimation
