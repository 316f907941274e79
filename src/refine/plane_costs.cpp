#include "refine/plane_costs.hpp"

#include <algorithm>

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

/// Knots come in rising order, but for one step back.
void add_share(std::vector<KnotSums>& all, const Knots::Share& share, const Eigen::Matrix3d& sums) {
  for (auto entry = all.rbegin(); entry != all.rend() && entry->knot >= share.knot; ++entry) {
    if (entry->knot != share.knot) continue;
    entry->sums += share.weight * sums;
    return;
  }
  all.push_back({share.knot, share.weight * sums});
}

}  // namespace

PlaneCosts::PlaneCosts(Window window, const Knots& knots, double thickness_m)
    : corner_m_(window.corner_m) {
  views_.reserve(window.scans.size());
  for (const std::size_t scan : window.scans) views_.push_back({scan, knots.shares(scan)});
  visit_planes(window, thickness_m, [&](const WindowPlane& plane) { add(plane); });
}

Matrix6d& PlaneCosts::saving(std::size_t a, std::size_t b) {
  std::uint32_t& number = saving_numbers_[CellKey{a} << 32U | b];
  if (number == 0) {
    savings_.push_back({{a, b}, Matrix6d::Zero()});
    number = static_cast<std::uint32_t>(savings_.size());
  }
  return savings_[number - 1].second;
}

// A motion x of a scan lifts its point at φ off the plane by xᵀBφ. The plane's own three unknowns
// lift it by a linear function of φ too. So all that is needed of the points is their sums of φφᵀ.
void PlaneCosts::add(const WindowPlane& plane) {
  const PlaneFit& fit = plane.fit;
  const Eigen::Vector3d normal = fit.normal();
  Eigen::Matrix<double, 6, 3> B = Eigen::Matrix<double, 6, 3>::Zero();
  B.col(0).head<3>() = fit.centre_m.cross(normal);
  B.col(0).tail<3>() = normal;
  B.col(1).head<3>() = fit.axes.col(1).cross(normal);
  B.col(2).head<3>() = fit.axes.col(2).cross(normal);
  const auto count = static_cast<double>(plane.points.size());
  const double plane_weight = kPointWeight * std::min(1.0, kMostIndependentPoints / count) /
                              (fit.variances_m2[0] + kLeastSigmaM * kLeastSigmaM);

  std::vector<KnotSums> by_knot;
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
    View& view = views_[number];
    view.hessian.noalias() += (B * sums).eval() * B.transpose();
    view.gradient.noalias() += B * distances_m;
    for (const Knots::Share& share : view.shares) add_share(by_knot, share, sums);
    total += sums;
  }

  const Eigen::Matrix3d inverse = total.inverse();
  std::vector<Eigen::Matrix<double, 6, 3>> couplings;
  for (const KnotSums& a : by_knot) {
    couplings.emplace_back(B * a.sums);
    const Eigen::Matrix<double, 6, 3> left = couplings.back() * inverse;
    for (std::size_t b = 0; b < couplings.size(); ++b) {
      saving(a.knot, by_knot[b].knot).noalias() += left * couplings[b].transpose();
    }
  }
}

void PlaneCosts::add_to_scans(BlockSystem& system, std::span<const Pose> poses) const {
  for (const View& view : views_) {
    const Matrix6d shift = about_offset(corner_m_ - poses[view.scan].translation());
    system.add_hessian(view.scan, view.scan, shift.transpose() * view.hessian * shift);
    system.add_gradient(view.scan, shift.transpose() * view.gradient);
  }
}

void PlaneCosts::add_to_knots(BlockSystem& system, const Knots& knots,
                              std::span<const Pose> poses) const {
  const auto shift = [&](std::size_t knot) {
    return about_offset(corner_m_ - poses[knots.scan_of(knot)].translation());
  };
  for (const auto& [pair, block] : savings_) {
    system.add_hessian(pair[0], pair[1], -shift(pair[0]).transpose() * block * shift(pair[1]));
  }
}

}  // namespace rvoxel::refine
