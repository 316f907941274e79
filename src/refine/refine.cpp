#include "refine/refine.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "core/time.hpp"
#include "graph/factors.hpp"
#include "refine/adjustment/adjustment.hpp"
#include "refine/deskew.hpp"
#include "refine/inertial_factors.hpp"

namespace rvoxel::refine {
namespace {

// A closure has half its weight at this squared error in standard deviations, and is dropped beyond
// the second figure, which is far in the tail of χ² with six degrees of freedom.
constexpr double kHalfWeightSigmas2 = 9;
constexpr double kContradictionSigmas2 = 50;
constexpr int kMostGraphIterations = 40;

class BackEnd {
 public:
  BackEnd(Journey journey, const Checkpoint& checkpoint)
      : journey_(std::move(journey)),
        count_(journey_.keyframes.size()),
        checkpoint_(checkpoint),
        hindsight_(look_back(journey_, std::vector<bool>(count_), checkpoint)) {}

  Refinement run(bool with_planes, Aid* aid) {
    close_loops();
    solve_graph();
    const std::vector<std::optional<int>> parts = find_parts();
    std::vector<Node> nodes;
    for (std::size_t k = 0; k < count_; ++k) {
      nodes.push_back(
          {poses_[k], journey_.keyframes[k].odometry.time_ns, journey_.scan_of[k], parts[k]});
    }
    const GraphView view = {graph_, nodes, journey_.scans, gravity_, {}, {}, checkpoint_};
    if (aid != nullptr) aid->add_factors(view);
    std::vector<std::optional<int>> mapped_parts = parts;
    for (std::size_t k = 0; k < count_; ++k) {
      if (!is_mapped(k)) mapped_parts[k].reset();
    }
    Adjustment adjustment(journey_.keyframes, std::move(mapped_parts), poses_, graph_);
    rate_changes_.assign(journey_.scans.size(), Vector6d::Zero());
    for (int pass = 0; pass < Adjustment::kPasses; ++pass) {
      if (pass % 2 == 0) deskew_keyframes();
      adjustment.run_pass(pass, checkpoint_);
    }
    frame_ = {journey_.scans.front().T_world_lidar};
    if (aid != nullptr) frame_ = aid->frame(view).value_or(frame_);
    Refinement result = result_with(parts);
    if (with_planes) result.planes = adjustment.planes(T_world_graph(), checkpoint_);
    return result;
  }

 private:
  bool is_mapped(std::size_t k) const {
    return hindsight_.path.is_placed(k) && !journey_.keyframes[k].points.empty() &&
           hindsight_.standings[k].doubt != Doubt::kAmbiguous;
  }

  /// A place that was recognised against the path's word may show a slip that nothing else did. So
  /// the loop is tracked again, and that result is kept if it lets more closures hold.
  void close_loops() {
    std::vector<bool> mapped(count_);
    for (std::size_t k = 0; k < count_; ++k) mapped[k] = is_mapped(k);
    const std::vector<Closure> found =
        find_closures(journey_.keyframes, hindsight_.path, mapped, checkpoint_);
    closures_ = find_consensus(hindsight_.path, found);
    const std::vector<Closure> open = closures_.unexplained();
    if (open.empty()) return;
    std::vector<bool> is_contradicted(count_);
    for (const Closure& closure : open) {
      for (std::size_t k = closure.earlier + 1; k <= closure.later; ++k) is_contradicted[k] = true;
    }
    Hindsight again = look_back(journey_, is_contradicted, checkpoint_);
    Consensus closures = find_consensus(again.path, found);
    if (closures.accepted.size() <= closures_.accepted.size()) return;
    hindsight_ = std::move(again);
    closures_ = std::move(closures);
  }

  void solve_graph() {
    for (const Pose& pose : hindsight_.path.poses()) poses_.push_back(graph_.add_pose(pose));
    graph_.hold(poses_.front());
    for (const Link& link : hindsight_.path.links()) {
      graph_.add<graph::RelativePose>(poses_[link.from], poses_[link.to], link.T_from_to);
    }
    // At first every closure is off by the whole drift, so the errors do not yet tell the false.
    graph_.remove(solve_with_closures(0));
    gravity_ = add_inertial_factors(journey_, poses_, graph_, checkpoint_);
    const std::vector<const graph::Factor*> factors = solve_with_closures(kHalfWeightSigmas2);
    std::vector<Closure> kept;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const bool holds = graph_.residual(*factors[i]).squaredNorm() < kContradictionSigmas2;
      (holds ? kept : closures_.contradicted).push_back(closures_.accepted[i]);
      if (!holds) graph_.remove({factors[i]});
    }
    if (kept.size() < factors.size()) graph_.solve(kMostGraphIterations, checkpoint_);
    closures_.accepted = std::move(kept);
  }

  std::vector<const graph::Factor*> solve_with_closures(double half_weight_sigmas2) {
    std::vector<const graph::Factor*> factors;
    factors.reserve(closures_.accepted.size());
    for (const Closure& closure : closures_.accepted) {
      factors.push_back(
          &graph_.add<graph::RelativePose>(poses_[closure.earlier], poses_[closure.later],
                                           closure.T_earlier_later, half_weight_sigmas2));
    }
    graph_.solve(kMostGraphIterations, checkpoint_);
    return factors;
  }

  std::vector<std::optional<int>> find_parts() const {
    Groups groups(count_);
    for (std::size_t k = 0; k < count_; ++k) groups.join(k, hindsight_.path.piece_of(k));
    for (const Closure& closure : closures_.accepted) groups.join(closure.earlier, closure.later);
    std::map<std::size_t, int> numbers;
    std::vector<std::optional<int>> parts(count_);
    for (std::size_t k = 0; k < count_; ++k) {
      if (!hindsight_.path.is_placed(k)) continue;
      parts[k] = numbers.try_emplace(groups.first_of(k), numbers.size()).first->second;
    }
    return parts;
  }

  /// Calls `visit(scan, keyframe)` for each scan, with the keyframe that it is, or else the next
  /// one.
  template <class Visit>
  void for_each_scan(const Visit& visit) const {
    for (std::size_t scan = 0, k = 0; scan < journey_.scans.size(); ++scan) {
      if (scan > journey_.scan_of[k]) ++k;
      visit(scan, k);
    }
  }

  /// A scan between two keyframes hangs on both, and more on the one that is nearer in time.
  std::vector<Pose> poses_of_scans() const {
    std::vector<Pose> poses;
    for_each_scan([&](std::size_t scan, std::size_t k) {
      if (scan == journey_.scan_of[k]) return poses.push_back(graph_.pose(poses_[k]));
      const ScanResult& before = journey_.keyframes[k - 1].odometry;
      const ScanResult& after = journey_.keyframes[k].odometry;
      const ScanPose& own = journey_.scans[scan];
      const Pose a =
          graph_.pose(poses_[k - 1]) * before.T_world_lidar.inverse() * own.T_world_lidar;
      const Pose b = graph_.pose(poses_[k]) * after.T_world_lidar.inverse() * own.T_world_lidar;
      const double share =
          to_seconds(own.time_ns - before.time_ns) / to_seconds(after.time_ns - before.time_ns);
      poses.push_back(plus(a, share * minus(b, a)));
    });
    return poses;
  }

  void deskew_keyframes() {
    std::vector<bool> is_trusted;
    for_each_scan([&](std::size_t /*scan*/, std::size_t k) {
      is_trusted.push_back(hindsight_.standings[k].tracking == Tracking::kGood);
    });
    const std::vector<Vector6d> before =
        std::exchange(rate_changes_, rate_changes(journey_, poses_of_scans(), is_trusted));
    for_each_index(count_, [&](std::size_t k) {
      const std::size_t scan = journey_.scan_of[k];
      deskew_again(rate_changes_[scan] - before[scan], journey_.keyframes[k].points);
    });
  }

  Pose T_world_graph() const { return frame_.T_world_graph; }

  Refinement result_with(std::span<const std::optional<int>> parts) const {
    Refinement result = {{}, closures_, count_, {}, frame_};
    for (std::vector<Closure>* list : {&result.closures.accepted, &result.closures.contradicted}) {
      for (Closure& closure : *list) {
        closure.earlier = journey_.scan_of[closure.earlier];
        closure.later = journey_.scan_of[closure.later];
      }
    }
    const std::vector<Pose> poses = poses_of_scans();
    const std::vector<Eigen::MatrixXd> covariances = graph_.covariances();
    const Matrix6d turn = along_axes(T_world_graph().linear());
    result.scans.reserve(poses.size());
    for_each_scan([&](std::size_t scan, std::size_t k) {
      const Pose T_world_points = T_world_graph() * poses[scan];
      const double middle_s = journey_.scans[scan].sweep.middle_s;
      const Vector6d to_stamp = -middle_s * rate_changes_[scan];
      const Matrix6d covariance = turn * Matrix6d(covariances[poses_[k].index]) * turn.transpose();
      Standing standing = hindsight_.standings[k];
      standing.is_placed_again = standing.is_placed_again && scan == journey_.scan_of[k];
      result.scans.push_back({T_world_points * plus(Pose::Identity(), to_stamp), T_world_points,
                              rate_changes_[scan], middle_s,
                              covariance.diagonal().cwiseAbs().cwiseSqrt(), standing, parts[k]});
    });
    return result;
  }

  Journey journey_;
  std::size_t count_;
  const Checkpoint& checkpoint_;
  Hindsight hindsight_;
  Consensus closures_;
  graph::Graph graph_;  ///< Its frame is the first scan's.
  std::vector<graph::PoseVariable> poses_;
  std::optional<graph::VectorVariable> gravity_;
  Frame frame_;
  std::vector<Vector6d> rate_changes_;  ///< For each scan.
};

}  // namespace

Refinement refine(Journey journey, bool with_planes, const Checkpoint& checkpoint, Aid* aid) {
  if (journey.keyframes.empty()) return {};
  return BackEnd(std::move(journey), checkpoint).run(with_planes, aid);
}

}  // namespace rvoxel::refine
