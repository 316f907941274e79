#include "refine/adjustment/adjustment.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "refine/adjustment/plane_costs.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {
namespace {

// How thick a plane may be in each pass, in root voxels. The first admits two visits that still lie
// a little apart.
constexpr std::array<double, Adjustment::kPasses> kThicknessVoxels = {0.04, 0.03, 0.02};

/// Keyframes that lie close together see the same surfaces, so a part of their points is enough for
/// one pass. The next pass gets others.
std::vector<double> shares_to_take(std::span<const Keyframe> keyframes, std::span<const Pose> poses,
                                   std::span<const std::optional<int>> parts) {
  constexpr double kWholeBeyondVoxels = 0.6;
  constexpr double kLeastShare = 0.25;
  std::vector<double> shares(keyframes.size(), 1);
  for (std::size_t before = 0, k = 1; k < keyframes.size(); ++k) {
    if (!parts[k]) continue;
    const ScanResult& scan = keyframes[k].odometry;
    const double change =
        change_of_view(poses[std::exchange(before, k)].inverse() * poses[k], scan.voxel_size_m);
    if (scan.tracking == Tracking::kGood)
      shares[k] = std::clamp(change / kWholeBeyondVoxels, kLeastShare, 1.0);
  }
  return shares;
}

/// The planes' cost, in the graph's step and then the knots' motions m.
///
/// Solving for all keyframes and planes together would tie each keyframe to hundreds of others. So
/// a keyframe's motion x is split into a deformation P m of the map, which the planes follow, and
/// the rest, against which they stand still. With the cost H, g of moving keyframes alone and the
/// saving S,
///   gᵀ x + (x - P m)ᵀ H (x - P m) / 2 + mᵀ (Pᵀ H P - S) m / 2.
class PlaneEquations {
 public:
  PlaneEquations(int graph_size, const Knots& knots, Savings savings)
      : knots_(knots),
        savings_(std::move(savings)),
        first_knot_(graph_size),
        g_(Eigen::VectorXd::Zero(start_of(knots.size()))) {
    for (std::size_t knot = 0; knot < knots.size(); ++knot) {
      add(start_of(knot), start_of(knot), 1e-3 * Matrix6d::Identity());  // For one without planes.
    }
  }

  void add_keyframe(int start, const Pose& pose, const std::array<Knots::Share, 2>& shares,
                    const KeyframeCost& cost) {
    const auto blend = [&](const Knots::Share& share) -> Matrix6d {
      return share.weight * about_offset(pose.translation() - knots_.place_m(share.knot));
    };
    add(start, start, cost.hessian);
    g_.segment<6>(start) += cost.gradient;
    for (const Knots::Share& a : shares) {
      if (a.weight == 0) continue;
      const Matrix6d left = blend(a).transpose() * cost.hessian;
      add(start_of(a.knot), start, -left);
      for (const Knots::Share& b : shares) {
        if (b.weight == 0 || b.knot > a.knot) continue;
        savings_.at(a.knot, b.knot) -= 2 * left * blend(b);
        if (b.knot < a.knot) add_stiffness(a.knot, b.knot);
      }
    }
  }

  /// The errors of planes are alike over long stretches, so on their own they bend a path that the
  /// odometry had straight. This resists the turning of neighbouring knots against each other.
  void add_stiffness(std::size_t a, std::size_t b) {
    constexpr double kTurnRadPerRootM = 1e-5;  // On the planes' scale, which is far too sure.
    if (knots_.is_hinge(a) || knots_.is_hinge(b) || !stiffened_.emplace(a, b).second) return;
    const double way_m = (knots_.place_m(a) - knots_.place_m(b)).norm();
    const Matrix6d block = isotropic_covariance(1 / (kTurnRadPerRootM * std::sqrt(way_m)), 0);
    add(start_of(a), start_of(a), block);
    add(start_of(b), start_of(b), block);
    add(start_of(a), start_of(b), -block);
  }

  graph::NormalEquations equations() && {
    for (const auto& [key, block] : savings_.entries())
      add(start_of(block.row), start_of(block.column), -block.matrix);
    graph::NormalEquations all = {Eigen::SparseMatrix<double>(g_.size(), g_.size()), g_};
    all.H.setFromTriplets(entries_.begin(), entries_.end());
    return all;
  }

 private:
  int start_of(std::size_t knot) const { return first_knot_ + 6 * static_cast<int>(knot); }

  /// `row` is not less than `column`.
  void add(int row, int column, const Matrix6d& block) {
    for (int i = 0; i < 36; ++i) {
      if (row + i % 6 >= column + i / 6)
        entries_.emplace_back(row + i % 6, column + i / 6, block(i));
    }
  }

  const Knots& knots_;
  Savings savings_;
  int first_knot_;
  std::vector<Eigen::Triplet<double>> entries_;
  Eigen::VectorXd g_;
  std::set<std::pair<std::size_t, std::size_t>> stiffened_;
};

/// Takes `share` of the Gauss-Newton step, and halves that until the whole cost falls.
void descend_with(const graph::NormalEquations& planes, double share, graph::Graph& graph) {
  constexpr int kMostHalvings = 5;
  graph::NormalEquations all = graph.linearise();
  all.H.conservativeResize(planes.g.size(), planes.g.size());
  all.H += planes.H;
  Eigen::VectorXd g = planes.g;
  g.head(all.g.size()) += all.g;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(all.H);
  if (factors.info() != Eigen::Success) return;
  Eigen::VectorXd step = -share * factors.solve(g);
  if (!step.allFinite()) return;
  const double before = graph.cost();
  for (int halving = 0; halving <= kMostHalvings; ++halving, step /= 2) {
    graph.move(step);
    const double of_planes =
        step.dot(planes.g + planes.H.selfadjointView<Eigen::Lower>() * step / 2);
    if (graph.cost() + of_planes < before) return;
    graph.move(-step);
  }
}

}  // namespace

Adjustment::Adjustment(std::span<Keyframe> keyframes, std::vector<std::optional<int>> parts,
                       std::span<const graph::PoseVariable> poses, graph::Graph& graph,
                       const Held& held)
    : keyframes_(keyframes),
      parts_(std::move(parts)),
      variables_(poses),
      graph_(graph),
      held_(held) {
  for (std::size_t k = 0; k < keyframes.size(); ++k) {
    if (parts_[k] && k < held.first)
      voxel_m_ = std::max(voxel_m_, keyframes[k].odometry.voxel_size_m);
  }
}

void Adjustment::run_pass(int pass, const Checkpoint& checkpoint) {
  if (voxel_m_ <= 0) return;
  const std::vector<Pose> poses = graph_.poses(variables_);
  const std::size_t moving = std::min(keyframes_.size(), held_.first);
  const Knots knots(keyframes_, poses, std::span(parts_).first(moving));
  // A surface that one pass cuts along a voxel's face lies within a voxel in the next.
  const Regions regions(keyframes_, poses, parts_, voxel_m_, 0.29 * voxel_m_ * (pass + 1),
                        shares_to_take(keyframes_, poses, parts_), held_);
  std::vector<KeyframeCost> costs(keyframes_.size());
  Savings savings;
  in_batches(
      regions.size(), checkpoint,
      [&](std::size_t i) { return PlaneCosts(regions[i], knots, kThicknessVoxels.at(pass)); },
      [&](const PlaneCosts& of_region) { of_region.add_to(poses, knots, costs, savings); });

  PlaneEquations planes(graph_.step_size(), knots, std::move(savings));
  for (std::size_t k = 0; k < moving; ++k) {
    planes.add_keyframe(graph_.place_in_step(variables_[k]), poses[k], knots.shares(k), costs[k]);
  }
  // Each grid has its own noise, so the result is the mean of all passes after the first.
  descend_with(std::move(planes).equations(), 1.0 / std::max(1, pass), graph_);
}

std::vector<MapPlane> Adjustment::planes(const Pose& T_world_graph,
                                         const Checkpoint& checkpoint) const {
  if (voxel_m_ <= 0) return {};
  std::vector<Pose> poses = graph_.poses(variables_);
  for (Pose& pose : poses) pose = T_world_graph * pose;
  const Regions regions(keyframes_, poses, parts_, voxel_m_, 0, {}, held_);
  const auto planes_of = [&](std::size_t i) {
    std::vector<MapPlane> planes;
    Region region = regions[i];
    visit_planes(region, kThicknessVoxels.back(), [&](const RegionPlane& plane) {
      planes.push_back({region.corner_m + plane.fit.centre_m, plane.fit.axes,
                        plane.fit.variances_m2.cwiseSqrt(), plane.level, plane.points.size()});
    });
    return planes;
  };
  std::vector<MapPlane> all;
  in_batches(regions.size(), checkpoint, planes_of, [&](const std::vector<MapPlane>& planes) {
    all.insert(all.end(), planes.begin(), planes.end());
  });
  return all;
}

}  // namespace rvoxel::refine
