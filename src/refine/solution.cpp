#include "refine/solution.hpp"

#include <map>

#include "core/time.hpp"

namespace rvoxel::refine {

bool Solution::is_mapped(std::size_t keyframe) const {
  return hindsight.path.is_placed(keyframe) && !journey.keyframes[keyframe].points.empty() &&
         hindsight.standings[keyframe].doubt != Doubt::kAmbiguous;
}

std::vector<Place> Solution::places() const {
  std::vector<std::size_t> mapped;
  for (std::size_t k = 0; k < own_keyframes(); ++k) {
    if (is_mapped(k)) mapped.push_back(k);
  }
  return cut_into_places(journey.keyframes, hindsight.path, std::move(mapped));
}

void Solution::number_parts(std::span<const int> joined) {
  const std::size_t count = own_keyframes();
  parts.resize(count);
  Groups groups(count + 1);  // The last stands for the map, or for an aid's frame.
  for (std::size_t k = 0; k < count; ++k) {
    groups.join(k, hindsight.path.piece_of(k));
    if (std::ranges::count(joined, parts[k].value_or(-1)) > 0) groups.join(k, count);
  }
  for (const Closure& closure : closures.accepted) groups.join(closure.earlier, closure.later);
  for (const Tie& tie : ties()) {
    if (tie.holds) groups.join(tie.closure.later, count);
  }
  std::map<std::size_t, int> numbers;
  if (groups.first_of(count) != count) numbers[groups.first_of(count)] = 0;
  for (std::size_t k = 0; k < count; ++k) {
    if (!hindsight.path.is_placed(k)) continue;
    parts[k] =
        numbers.try_emplace(groups.first_of(k), static_cast<int>(numbers.size())).first->second;
  }
}

int Solution::main_part() const {
  std::map<int, std::size_t> sizes = {{0, 0}};
  for (const std::optional<int>& part : parts) {
    if (part && !site) ++sizes[*part];
  }
  return std::ranges::max_element(sizes, {}, [](const auto& size) { return size.second; })->first;
}

std::vector<std::size_t> Solution::keyframes_of_scans() const {
  std::vector<std::size_t> keyframes;
  for (std::size_t k = 0; k < journey.scan_of.size(); ++k) {
    keyframes.resize(journey.scan_of[k] + 1, k);
  }
  return keyframes;
}

std::vector<Pose> Solution::poses_of_scans() const {
  const std::vector<Pose> keyframe_poses = problem.poses();
  std::vector<Pose> poses;
  for (const std::size_t k : keyframes_of_scans()) {
    if (poses.size() == journey.scan_of[k]) {
      poses.push_back(keyframe_poses[k]);
      continue;
    }
    const ScanPose& before = journey.scans[journey.scan_of[k - 1]];
    const ScanPose& after = journey.scans[journey.scan_of[k]];
    const ScanPose& own = journey.scans[poses.size()];
    const Pose a = keyframe_poses[k - 1] * before.T_world_lidar.inverse() * own.T_world_lidar;
    const Pose b = keyframe_poses[k] * after.T_world_lidar.inverse() * own.T_world_lidar;
    const double share =
        to_seconds(own.time_ns - before.time_ns) / to_seconds(after.time_ns - before.time_ns);
    poses.push_back(plus(a, share * minus(b, a)));
  }
  return poses;
}

std::vector<FinalScan> Solution::final_scans(const Pose& T_world_graph,
                                             std::span<const Eigen::MatrixXd> covariances) const {
  std::vector<bool> is_in_map(own_keyframes());
  for (const Tie& tie : ties()) {
    for (const std::size_t k : tie.on_map) is_in_map[k] = tie.holds && is_mapped(k);
  }
  const std::vector<Pose> poses = poses_of_scans();
  const Matrix6d turn = along_axes(T_world_graph.linear());
  std::vector<FinalScan> scans;
  scans.reserve(poses.size());
  for (const std::size_t k : keyframes_of_scans()) {
    const std::size_t scan = scans.size();
    const Pose T_world_points = T_world_graph * poses[scan];
    const double middle_s = journey.scans[scan].sweep.middle_s;
    const Vector6d& late_rates = journey.scans[scan].late_rates;
    const Matrix6d covariance =
        turn * Matrix6d(covariances[problem.variables[k].index]) * turn.transpose();
    Standing standing = hindsight.standings[k];
    standing.is_placed_again = standing.is_placed_again && scan == journey.scan_of[k];
    scans.push_back({T_world_points * plus(Pose::Identity(), -middle_s * rate_changes[scan]),
                     T_world_points * plus(Pose::Identity(), middle_s * late_rates),
                     rate_changes[scan] + late_rates, middle_s,
                     covariance.diagonal().cwiseAbs().cwiseSqrt(), standing, parts[k],
                     is_in_map[k]});
  }
  return scans;
}

}  // namespace rvoxel::refine
