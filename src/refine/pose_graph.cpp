#include "refine/pose_graph.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "graph/factors.hpp"
#include "refine/inertial_factors.hpp"

namespace rvoxel::refine {
namespace {

// A closure has half its weight at this squared error in standard deviations, and is dropped beyond
// the second figure, which is far in the tail of χ² with six degrees of freedom.
constexpr double kHalfWeightSigmas2 = 9;
constexpr double kContradictionSigmas2 = 50;
constexpr int kMostGraphIterations = 40;

/// The motion that takes the path to where a tie has it.
Pose shift_by(const Tie& tie, const Path& path, const SiteMap& map) {
  const Closure& closure = tie.closure;
  return map.poses[closure.earlier] * closure.T_earlier_later.pose *
         path.poses()[closure.later].inverse();
}

/// Each keyframe goes with the last tie of its piece, or the first. A piece without any goes with
/// the keyframe before it.
std::vector<Pose> poses_in_map(const Path& path, const FoundMap& site) {
  const std::vector<Tie>& ties = site.found.ties;
  std::map<std::size_t, const Tie*> of_piece;
  std::map<std::size_t, const Tie*> of_keyframe;
  for (const Tie& tie : ties) {
    of_piece.try_emplace(path.piece_of(tie.closure.later), &tie);
    of_keyframe[tie.closure.later] = &tie;
  }
  std::vector<Pose> poses = path.poses();
  const Tie* tie = &ties.front();
  for (std::size_t k = 0; k < poses.size(); ++k) {
    if (of_keyframe.contains(k)) of_piece[path.piece_of(k)] = of_keyframe[k];
    if (of_piece.contains(path.piece_of(k))) tie = of_piece[path.piece_of(k)];
    poses[k] = shift_by(*tie, path, site.map) * poses[k];
  }
  return poses;
}

/// Nobody knows which step between two ties has slipped, so any of them may take up the whole.
std::vector<Link> links_with_slips(const Path& path, const FoundMap& site) {
  std::vector<Link> links = path.links();
  for (const auto [first, second] : site.found.slips) {
    const Tie& before = site.found.ties[first];
    const Tie& after = site.found.ties[second];
    const Pose& end = path.poses()[after.closure.later];
    const Vector6d slip =
        minus(shift_by(after, path, site.map) * end, shift_by(before, path, site.map) * end);
    for (Link& link : links) {
      if (link.to > before.closure.later && link.from < after.closure.later) {
        link.T_from_to = widened(link.T_from_to, slip);
      }
    }
  }
  return links;
}

void add_map(const FoundMap& site, PoseGraph& problem) {
  const SiteMap& map = site.map;
  const std::size_t first = problem.variables.size();
  for (const Pose& pose : map.poses) {
    problem.variables.push_back(problem.graph.add_pose(pose));
    problem.graph.hold(problem.variables.back(), !site.may_move);
  }
  problem.graph.hold(problem.variables[first]);
  if (!site.may_move) return;
  for (const auto& [from, to, variances] : map.braces) {
    const PoseBelief step = {
        map.poses[from].inverse() * map.poses[to],
        isotropic_covariance(std::sqrt(variances.rad2), std::sqrt(variances.m2))};
    problem.graph.add<graph::RelativePose>(problem.variables[first + from],
                                           problem.variables[first + to], step);
  }
}

std::vector<const graph::Factor*> solve_with(std::span<const Closure> closures,
                                             double half_weight_sigmas2, PoseGraph& problem,
                                             const Checkpoint& checkpoint) {
  std::vector<const graph::Factor*> factors;
  factors.reserve(closures.size());
  for (const Closure& closure : closures) {
    factors.push_back(&problem.graph.add<graph::RelativePose>(
        problem.variables[closure.earlier], problem.variables[closure.later],
        closure.T_earlier_later, half_weight_sigmas2));
  }
  problem.graph.solve(kMostGraphIterations, checkpoint);
  return factors;
}

}  // namespace

std::optional<Vertical> PoseGraph::vertical() const {
  if (!gravity_m_s2) return std::nullopt;
  const Eigen::Vector3d down_m_s2 = graph.vector(*gravity_m_s2);
  const Eigen::Vector3d up = -down_m_s2.normalized();
  const Eigen::Matrix3d covariance = graph.covariances()[gravity_m_s2->index];
  const double across = std::max(0.0, covariance.trace() - up.dot(covariance * up));
  return Vertical{up, std::sqrt(across / 2) / down_m_s2.norm(), Vertical::Source::kImu};
}

PoseGraph solve_graph(const Journey& journey, const Path& path, Consensus& closures,
                      std::optional<FoundMap>& site, const Checkpoint& checkpoint) {
  PoseGraph problem;
  graph::Graph& graph = problem.graph;
  const std::size_t count = path.poses().size();
  for (const Pose& pose : site ? poses_in_map(path, *site) : path.poses()) {
    problem.variables.push_back(graph.add_pose(pose));
  }
  for (const Link& link : site ? links_with_slips(path, *site) : path.links()) {
    graph.add<graph::RelativePose>(problem.variables[link.from], problem.variables[link.to],
                                   link.T_from_to);
  }
  std::vector<Closure> all = closures.accepted;
  if (site) {
    add_map(*site, problem);
    for (const Tie& tie : site->found.ties) all.emplace_back(tie.closure).earlier += count;
  }
  graph.hold(problem.variables.front(), !site);
  // At first every closure is off by the whole drift, so the errors do not yet tell the false.
  if (!all.empty()) graph.remove(solve_with(all, 0, problem, checkpoint));
  problem.gravity_m_s2 =
      add_inertial_factors(journey, std::span(problem.variables).first(count), graph, checkpoint);
  graph.hold(problem.variables.front(), !site);
  const std::vector<const graph::Factor*> factors =
      solve_with(all, kHalfWeightSigmas2, problem, checkpoint);

  const std::size_t own = std::exchange(closures.accepted, {}).size();
  std::vector<const graph::Factor*> dropped;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const bool holds = graph.residual(*factors[i]).squaredNorm() < kContradictionSigmas2;
    if (!holds) dropped.push_back(factors[i]);
    if (i < own) {
      (holds ? closures.accepted : closures.contradicted).push_back(all[i]);
    } else if (site) {
      site->found.ties[i - own].holds = holds;
    }
  }
  graph.remove(dropped);
  if (!dropped.empty()) graph.solve(kMostGraphIterations, checkpoint);
  return problem;
}

}  // namespace rvoxel::refine
