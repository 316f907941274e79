#include "refine/path.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/time.hpp"

namespace rvoxel::refine {
namespace {

// The usual drift, as a random walk: 0.3 m and 0.3° after 100 m. It weighs the steps.
constexpr double kWalkMPerRootM = 0.03;
constexpr double kWalkRadPerRootM = 5e-4;
constexpr double kShortestStepM = 0.01;

// The most drift that a closure may correct, which is about twice that of real drives.
constexpr Slack kDriftAtOnce = {2 * kRadPerDeg, 0.5};
constexpr Slack kDriftPerM = {0.01 * kRadPerDeg, 0.015};

// While tracking is lost, the sensor may have turned anywhere, and changed its speed by this much.
constexpr double kLostSigmaRad = 1;
constexpr double kLostSigmaMS = 3;

// A leap on to an old part of the map takes back a drift that is unknown in every direction.
constexpr double kLeapSigmaRad = 1 * kRadPerDeg;
constexpr double kLeapSigmaM = 0.3;

}  // namespace

bool Slack::admits(const Pose& a, const Pose& b) const {
  const Vector6d error = minus(a, b);
  return error.head<3>().norm() <= rad && error.tail<3>().norm() <= m;
}

Path::Path(std::span<const KeptScan> scans) : scans_(scans), marks_(scans.size()) {
  std::size_t start = 0;
  for (std::size_t i = 1; i < scans.size(); ++i) {
    const ScanResult& from = scans[start].odometry;
    const ScanResult& to = scans[i].odometry;
    const double step_m = (pose(i).translation() - pose(i - 1).translation()).norm();
    Mark& mark = marks_[i] = marks_[i - 1];
    mark.step_start = start;
    mark.distance_m += step_m;
    if (to.voxel_size_m > 0) mark.distance_voxels += step_m / to.voxel_size_m;
    const bool starts_map = from.map_number != to.map_number;
    if (starts_map || to.doubt == Doubt::kLeap) ++mark.piece;
    if (to.tracking == Tracking::kLost && !starts_map) continue;
    start = i;
    if (starts_map || from.tracking != Tracking::kGood || to.tracking != Tracking::kGood) {
      const Vector6d variances = step_covariance(i).diagonal();
      doubted_[i] = {variances.head<3>().sum(), variances.tail<3>().sum()};
    }
  }
}

double Path::length_m(std::size_t from, std::size_t to) const {
  return marks_[to].distance_m - marks_[from].distance_m;
}

bool Path::breaks_between(std::size_t from, std::size_t to) const {
  return marks_[from].piece != marks_[to].piece;
}

Matrix6d Path::step_covariance(std::size_t scan) const {
  const std::size_t start = step_start(scan);
  const ScanResult& from = scans_[start].odometry;
  const ScanResult& to = scans_[scan].odometry;
  const double root_m = std::sqrt(std::max(length_m(start, scan), kShortestStepM));
  Matrix6d covariance = to.covariance;
  if (to.doubt == Doubt::kLeap) {
    // Its turn is far from the prediction's after any brisk turn, which is no reason for doubt.
    covariance.topRows<3>().setZero();
    covariance.leftCols<3>().setZero();
    covariance += isotropic_covariance(kLeapSigmaRad, kLeapSigmaM);
  }
  // A leap's doubt is about the step to it. The scans after it follow on from where it landed.
  if (from.doubt != Doubt::kLeap) covariance += from.covariance;
  covariance += isotropic_covariance(kWalkRadPerRootM * root_m, kWalkMPerRootM * root_m);
  if (to.tracking == Tracking::kLost || from.map_number != to.map_number) {
    covariance +=
        isotropic_covariance(kLostSigmaRad, kLostSigmaMS * to_seconds(to.time_ns - from.time_ns));
  }
  Matrix6d turn = Matrix6d::Zero();
  turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = pose(start).linear();
  return turn.transpose() * covariance * turn;
}

Slack Path::drift(std::size_t from, std::size_t to) const {
  double doubt_rad2 = 0;
  double doubt_m2 = 0;
  for (auto step = doubted_.upper_bound(from); step != doubted_.end() && step->first <= to;
       ++step) {
    const auto& [scan, variances] = *step;
    const double lever_m2 = (pose(to).translation() - pose(scan).translation()).squaredNorm();
    doubt_rad2 += variances.rad2;
    doubt_m2 += variances.m2 + variances.rad2 * lever_m2;
  }
  const double way_m = length_m(from, to);
  return {kDriftAtOnce.rad + kDriftPerM.rad * way_m + 2 * std::sqrt(doubt_rad2),
          kDriftAtOnce.m + kDriftPerM.m * way_m + 2 * std::sqrt(doubt_m2)};
}

void Path::learn_error(std::size_t from, std::size_t to, const Vector6d& error) {
  doubted_.erase(doubted_.upper_bound(from), doubted_.upper_bound(to));
  doubted_[to] = {error.head<3>().squaredNorm(), error.tail<3>().squaredNorm()};
}

std::vector<Stretch> Path::stretches(double voxels) const {
  std::vector<Stretch> all;
  for (std::size_t begin = 0; begin < marks_.size();) {
    const auto is_in_piece = [&](const Mark& mark) { return mark.piece <= marks_[begin].piece; };
    const std::size_t end = std::ranges::partition_point(marks_, is_in_piece) - marks_.begin();
    const double start = marks_[begin].distance_voxels;
    const double whole = marks_[end - 1].distance_voxels - start;
    const double count = std::max(1.0, std::round(whole / voxels));
    const auto part_of = [&](std::size_t i) {
      const double share = whole > 0 ? (marks_[i].distance_voxels - start) / whole : 0;
      return std::min(std::floor(count * share), count - 1);
    };
    for (std::size_t i = begin; i < end; ++i) {
      if (i == begin || part_of(i) != part_of(i - 1)) all.push_back({i, i});
      ++all.back().end;
    }
    begin = end;
  }
  return all;
}

Stretch Path::extended(Stretch stretch, double voxels) const {
  const auto is_near = [&](std::size_t a, std::size_t b) {
    return !breaks_between(a, b) && marks_[b].distance_voxels - marks_[a].distance_voxels <= voxels;
  };
  Stretch longer = stretch;
  while (longer.begin > 0 && is_near(longer.begin - 1, stretch.begin)) --longer.begin;
  while (longer.end < marks_.size() && is_near(stretch.end - 1, longer.end)) ++longer.end;
  return longer;
}

Eigen::Vector3d Path::turning_axis() const {
  // Over this time the sway of a hand or a car averages out, and a turn does not.
  constexpr TimeNs kSpanNs = 3 * kNsPerSecond;
  Eigen::Matrix3d scatter = Eigen::Vector3d(0, 0, 0.1).asDiagonal();  // Decides on a straight path.
  for (std::size_t from = 0, to = 1; to < scans_.size(); ++to) {
    if (scans_[to].odometry.time_ns - scans_[from].odometry.time_ns < kSpanNs) continue;
    const Eigen::Vector3d turn = minus(pose(to), pose(from)).head<3>();
    if (!breaks_between(from, to)) scatter += turn * turn.transpose();
    from = to;
  }
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>().computeDirect(scatter).eigenvectors().col(
      2);
}

}  // namespace rvoxel::refine
