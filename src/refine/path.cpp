#include "refine/path.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace rvoxel::refine {
namespace {

// Part of an odometry's error is steady, and grows with the way itself and not with its root. Real
// drives show up to three times these.
constexpr double kSteadyRadPerM = 0.003 * kRadPerDeg;
constexpr double kSteadyShare = 0.004;

}  // namespace

bool is_within(const Pose& a, const Pose& b, const Drift& drift, double sigmas) {
  const Vector6d error = minus(a, b) / sigmas;
  return error.head<3>().squaredNorm() <= drift.rad2 && error.tail<3>().squaredNorm() <= drift.m2;
}

Drift variances_of(const Matrix6d& covariance) {
  return {covariance.diagonal().head<3>().maxCoeff(), covariance.diagonal().tail<3>().maxCoeff()};
}

Groups::Groups(std::size_t count) : earlier_(count) {
  std::iota(earlier_.begin(), earlier_.end(), 0);
}

bool Groups::join(std::size_t a, std::size_t b) {
  a = first_of(a);
  b = first_of(b);
  earlier_[std::max(a, b)] = std::min(a, b);
  return a != b;
}

std::size_t Groups::first_of(std::size_t member) {
  while (earlier_[member] != member) member = earlier_[member] = earlier_[earlier_[member]];
  return member;
}

Path::Path(std::size_t count, std::vector<Link> links)
    : poses_(count, Pose::Identity()), marks_(count, {0, count == 1, {}}) {
  choose_links(std::move(links));
  follow_links(count - 1);
}

// The tree of the most trusted links (Kruskal) comes first in the list.
void Path::choose_links(std::vector<Link> links) {
  std::ranges::stable_sort(links, {}, [](const Link& link) {
    return std::pair(link.kind, variances_of(link.T_from_to.covariance).m2);
  });
  Groups connected(marks_.size());
  Groups pieces(marks_.size());
  std::vector<Link> spare;
  for (const Link& link : links) {
    const bool is_needed = connected.join(link.from, link.to);
    if (is_needed) links_.push_back(link);
    if (link.kind != Link::Kind::kGuess) {
      pieces.join(link.from, link.to);
      marks_[link.from].is_placed = marks_[link.to].is_placed = true;
    } else if (!is_needed && !(is_placed(link.from) && is_placed(link.to))) {
      spare.push_back(link);
    }
  }
  links_.insert(links_.end(), spare.begin(), spare.end());
  for (std::size_t i = 0; i < marks_.size(); ++i) marks_[i].piece = pieces.first_of(i);
}

void Path::follow_links(std::size_t tree_size) {
  std::vector<std::vector<const Link*>> touching(poses_.size());
  for (const Link& link : std::span(links_).first(tree_size)) {
    touching[link.from].push_back(&link);
    touching[link.to].push_back(&link);
  }
  std::vector<std::size_t> reached = {0};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    const std::size_t here = reached[i];
    for (const Link* link : touching[here]) {
      const bool is_forward = link->from == here;
      const std::size_t next = is_forward ? link->to : link->from;
      std::erase(touching[next], link);
      reached.push_back(next);
      const Pose& step = link->T_from_to.pose;
      poses_[next] = poses_[here] * (is_forward ? step : step.inverse());
      poses_[next].linear() = so3::normalized(poses_[next].linear());

      const Drift variances = variances_of(link->T_from_to.covariance);
      const Eigen::Vector3d place_m = poses_[next].translation();
      Sums& sums = marks_[next].sums = marks_[here].sums;
      sums.length_m += step.translation().norm();
      sums.drift.rad2 += variances.rad2;
      sums.drift.m2 += variances.m2;
      sums.rad2_m += variances.rad2 * place_m;
      sums.rad2_m2 += variances.rad2 * place_m.squaredNorm();
    }
  }
}

double Path::length_m(std::size_t a, std::size_t b) const {
  return std::abs(marks_[b].sums.length_m - marks_[a].sums.length_m);
}

// The tree is nearly a chain, so the links between two keyframes are the difference of their sums.
Drift Path::drift(std::size_t from, std::size_t to) const {
  const Sums& a = marks_[from].sums;
  const Sums& b = marks_[to].sums;
  const Eigen::Vector3d end_m = poses_[to].translation();
  const double rad2 = b.drift.rad2 - a.drift.rad2;
  const double levered_m2 =
      rad2 * end_m.squaredNorm() - 2 * end_m.dot(b.rad2_m - a.rad2_m) + b.rad2_m2 - a.rad2_m2;
  const double way_m = length_m(from, to);
  return {std::abs(rad2) + std::pow(kSteadyRadPerM * way_m, 2),
          std::abs(b.drift.m2 - a.drift.m2 + levered_m2) + std::pow(kSteadyShare * way_m, 2)};
}

}  // namespace rvoxel::refine
