#include "refine/adjustment/plane_costs.hpp"

#include <algorithm>
#include <numeric>

namespace rvoxel::refine {
namespace {

// No plane is taken to be thinner than this.
constexpr double kLeastSigmaM = 0.02;
// The errors of a plane's points are not independent. So each counts for little, and those beyond
// this many, as while the sensor stands still, add nothing.
constexpr double kPointWeight = 0.1;
constexpr double kMostIndependentPoints = 1000;

/// The sum of φφᵀ over the points that move with one knot, where φ is (1, u, v) in the plane.
struct KnotSums {
  std::size_t knot;
  Eigen::Matrix3d sums;
};

/// Keeps the knots in rising order.
void add_share(std::vector<KnotSums>& all, const Knots::Share& share, const Eigen::Matrix3d& sums) {
  if (share.weight == 0) return;
  auto entry = std::ranges::lower_bound(all, share.knot, {}, &KnotSums::knot);
  if (entry == all.end() || entry->knot != share.knot) {
    entry = all.insert(entry, {share.knot, Eigen::Matrix3d::Zero()});
  }
  entry->sums += share.weight * sums;
}

}  // namespace

Matrix6d& Savings::at(std::size_t row, std::size_t column) {
  Saving& block = (*this)[CellKey{row} << 32U | column];
  block.row = row;
  block.column = column;
  return block.matrix;
}

PlaneCosts::PlaneCosts(Region region, const Knots& knots, double thickness_voxels)
    : corner_m_(region.corner_m) {
  views_.reserve(region.views.size());
  for (const RegionView& view : region.views) views_.emplace_back(view.keyframe, KeyframeCost());
  visit_planes(region, thickness_voxels, [&](const RegionPlane& plane) { add(plane, knots); });
}

// A motion x of a keyframe lifts its point at φ off the plane by xᵀBφ. The plane's own three
// unknowns lift it by a linear function of φ too. So all that is needed of the points is their sums
// of φφᵀ.
void PlaneCosts::add(const RegionPlane& plane, const Knots& knots) {
  const PlaneFit& fit = plane.fit;
  const Eigen::Vector3d normal = fit.normal();
  Eigen::Matrix<double, 6, 3> B = Eigen::Matrix<double, 6, 3>::Zero();
  B.col(0).head<3>() = fit.centre_m.cross(normal);
  B.col(0).tail<3>() = normal;
  B.col(1).head<3>() = fit.axes.col(1).cross(normal);
  B.col(2).head<3>() = fit.axes.col(2).cross(normal);
  const double count = std::accumulate(plane.weights.begin(), plane.weights.end(), 0.0);
  const double plane_weight = kPointWeight * std::min(1.0, kMostIndependentPoints / count) /
                              (fit.variances_m2[0] + kLeastSigmaM * kLeastSigmaM);

  std::vector<KnotSums> by_knot;
  by_knot.reserve(16);
  Eigen::Matrix3d total = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < plane.points.size();) {
    const std::uint32_t number = plane.points[i].view;
    Eigen::Matrix3d sums = Eigen::Matrix3d::Zero();
    Eigen::Vector3d distances_m = Eigen::Vector3d::Zero();
    for (; i < plane.points.size() && plane.points[i].view == number; ++i) {
      const Eigen::Vector3d local_m =
          fit.axes.transpose() * (plane.points[i].p_m.cast<double>() - fit.centre_m);
      const Eigen::Vector3d phi(1, local_m[1], local_m[2]);
      const Eigen::Vector3d weighted = plane_weight * plane.weights[i] * phi;
      sums.noalias() += weighted * phi.transpose();
      distances_m += weighted * local_m[0];
    }
    auto& [keyframe, cost] = views_[number];
    cost.hessian.noalias() += (B * sums).eval() * B.transpose();
    cost.gradient.noalias() += B * distances_m;
    for (const Knots::Share& share : knots.shares(keyframe)) add_share(by_knot, share, sums);
    total += sums;
  }

  const Eigen::Matrix3d inverse = total.inverse();
  std::vector<Eigen::Matrix<double, 6, 3>> couplings;
  couplings.reserve(by_knot.size());
  for (const KnotSums& a : by_knot) {
    couplings.emplace_back(B * a.sums);
    const Eigen::Matrix<double, 6, 3> left = couplings.back() * inverse;
    for (std::size_t b = 0; b < couplings.size(); ++b) {
      savings_.at(a.knot, by_knot[b].knot).noalias() += left * couplings[b].transpose();
    }
  }
}

void PlaneCosts::add_to(std::span<const Pose> poses, const Knots& knots,
                        std::span<KeyframeCost> costs, Savings& savings) const {
  for (const auto& [keyframe, cost] : views_) {
    if (cost.hessian.isZero(0)) continue;
    const Matrix6d shift = about_offset(corner_m_ - poses[keyframe].translation());
    costs[keyframe].hessian += shift.transpose() * cost.hessian * shift;
    costs[keyframe].gradient += shift.transpose() * cost.gradient;
  }
  const auto shift = [&](std::size_t knot) {
    return about_offset(corner_m_ - knots.place_m(knot));
  };
  for (const auto& [key, block] : savings_.entries()) {
    const auto& [row, column, matrix] = block;
    savings.at(row, column) += shift(row).transpose() * matrix * shift(column);
  }
}

}  // namespace rvoxel::refine
