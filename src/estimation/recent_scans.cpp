#include "estimation/recent_scans.hpp"

#include <tbb/parallel_invoke.h>

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "core/point_sums.hpp"
#include "estimation/motion_prior.hpp"

namespace rvoxel::estimation {
namespace {

using places::Shape;
using places::Surfel;
using places::SurfelGrid;

constexpr std::size_t kMemberPoints = 3000;
// The grid takes scans until it has twice as many as this, and then starts again from the latest.
constexpr std::size_t kKeptMembers = 7;

// How far a point lies from a plane, or from the centre of a compact thing, in cells.
constexpr float kPlaneSigmaCells = 0.2F;
constexpr float kCompactSigmaCells = 0.35F;

Eigen::Vector3f point_of(const Cloud& scan, std::size_t i) {
  return {scan.x[i], scan.y[i], scan.z[i]};
}

// A surface has a side, so a plane matches only what sees its front.
const Surfel* match(SurfelGrid& grid, const Eigen::Vector3f& p_m, const Eigen::Vector3f& sensor_m) {
  const Surfel* surfel = grid.nearest(p_m);
  const bool counts = surfel != nullptr && surfel->shape != Shape::kUnknown &&
                      surfel->normal.dot(sensor_m - p_m) >= 0;
  return counts ? surfel : nullptr;
}

bool is_plane(const Surfel* surfel) {
  return surfel != nullptr && surfel->shape == Shape::kPlane;
}

float squared_sigmas(const Surfel& surfel, const Eigen::Vector3f& p_m, float per_cell) {
  const Eigen::Vector3f offset = (p_m - surfel.centre_m) * per_cell;
  const float along = surfel.normal.dot(offset) * (1 / kPlaneSigmaCells);
  return is_plane(&surfel) ? along * along
                           : offset.squaredNorm() * (1 / (kCompactSigmaCells * kCompactSigmaCells));
}

// From 0 to 1, and about a Gaussian's bell.
float support(const Surfel* surfel, const Eigen::Vector3f& p_m, float per_cell) {
  if (surfel == nullptr) return 0;
  const float root = std::max(1 - squared_sigmas(*surfel, p_m, per_cell) * (1.0F / 8), 0.0F);
  return root * root * root * root;
}

// By how much a point lies better where it is than when it is shifted either way. A plane counts as
// endless, or else the pose that is nearer to the middle of what was seen would lead.
float lead_of(SurfelGrid& grid, const Surfel* here, const Eigen::Vector3f& p_m,
              const Eigen::Vector3f& shift_m, const Eigen::Vector3f& sensor_m) {
  const float per_cell = 1 / grid.cell_m();
  float lead = 0;
  for (const Eigen::Vector3f& q_m : {(p_m - shift_m).eval(), (p_m + shift_m).eval()}) {
    const Surfel* beside = is_plane(here) ? here : match(grid, q_m, sensor_m);
    lead +=
        support(is_plane(beside) ? beside : here, p_m, per_cell) - support(beside, q_m, per_cell);
  }
  return lead / 2;
}

// The check stands between two scans' updates, so a second core would otherwise wait for it.
template <class Half>
auto sum_of_halves(const Half& half) {
  std::array<decltype(half(0)), 2> halves;
  tbb::parallel_invoke([&] { halves[0] = half(0); }, [&] { halves[1] = half(1); });
  return (halves[0] + halves[1]).eval();
}

// The matrix M for which a small move x shifts the points within reach by √(xᵀMx), as a root mean
// square.
Matrix6d mean_displacement(const Cloud& scan, std::size_t step, const Eigen::Matrix3f& R_grid_scan,
                           float reach_m) {
  // A scan from the air has no point near the sensor.
  float ranges_m = 0;
  for (std::size_t i = 0; i < scan.size(); i += step) ranges_m += point_of(scan, i).norm();
  reach_m = std::max(reach_m,
                     1.5F * ranges_m * static_cast<float>(step) / static_cast<float>(scan.size()));
  PointSums arms;
  for (int axis = 0; axis < 3; ++axis) arms.add(Eigen::Vector3d::Unit(axis));  // Keeps it regular.
  for (std::size_t i = 0; i < scan.size(); i += step) {
    const Eigen::Vector3f arm_m = R_grid_scan * point_of(scan, i);
    if (arm_m.norm() < reach_m) arms.add(arm_m.cast<double>());
  }
  const Eigen::Matrix3d cross = so3::hat(arms.sum_m);
  Matrix6d sum;
  sum << arms.squares_m2.trace() * Eigen::Matrix3d::Identity() - arms.squares_m2, cross, -cross,
      arms.count * Eigen::Matrix3d::Identity();
  return sum / arms.count;
}

}  // namespace

// Far above the noise, a higher peak only means that more of the scan was seen before.
double Evidence::log_likelihood() const {
  constexpr double kNoiseSigmas = 4;
  constexpr double kOddsPerSigma = 3;  // Their logarithm, for a peak within the noise.
  return kOddsPerSigma * kNoiseSigmas * (peak_sigmas.max(0) / kNoiseSigmas).log1p().sum();
}

void RecentScans::add(const Cloud& scan, const Pose& pose, double voxel_size_m) {
  constexpr std::size_t kYoungMembers = 4;
  constexpr double kFarthestOriginCells = 40;
  const bool is_young = members_.size() < kYoungMembers;
  const bool is_resized = std::exchange(voxel_size_m_, voxel_size_m) != voxel_size_m;
  if (!is_young && !is_resized &&
      point_shift_m(distance(pose, members_.back().pose), cell_m()) < cell_m() / 2) {
    return;
  }
  members_.push_back({scan.sample(kMemberPoints), pose});
  coarse_.reset();
  if (is_young || is_resized || members_.size() > 2 * kKeptMembers ||
      (T_grid_world_ * pose).translation().norm() > kFarthestOriginCells * cell_m()) {
    while (members_.size() > kKeptMembers) members_.pop_front();
    rebuild(voxel_size_m / places::kCellsPerVoxel);
  } else {
    enter(members_.back());
  }
}

void RecentScans::move(const Pose& T_new_old) {
  for (Member& member : members_) member.pose = T_new_old * member.pose;
  T_grid_world_ = T_grid_world_ * T_new_old.inverse();
}

void RecentScans::enter(const Member& member) {
  const Eigen::Isometry3f pose = (T_grid_world_ * member.pose).cast<float>();
  const Eigen::Vector3f sensor_m = pose.translation();
  for (std::size_t i = 0; i < member.points.size(); ++i)
    fine_.add(pose * point_of(member.points, i), sensor_m);
}

// Shapes need neighbours, so the cells grow until most of them have some.
void RecentScans::rebuild(double least_cell_m) {
  constexpr std::size_t kProbedCells = 128;
  constexpr double kLeastKnownShare = 0.65;
  T_grid_world_ = members_.back().pose.inverse();
  for (const double factor : {1.0, 1.5, 2.0}) {
    fine_.reset(factor * least_cell_m);
    for (const Member& member : members_) enter(member);
    const auto known = static_cast<double>(fine_.sample(kProbedCells).size());
    if (known >= kLeastKnownShare * static_cast<double>(std::min(kProbedCells, fine_.size())))
      return;
  }
}

// A match has a quarter of its weight at `reach_sigmas`.
RecentScans::Sums RecentScans::linearise(SurfelGrid& grid, const Cloud& scan, std::size_t first,
                                         std::size_t step, const Pose& T_grid_scan,
                                         float reach_sigmas) {
  constexpr float kCompactWeight = 0.2F;
  const Eigen::Isometry3f pose = T_grid_scan.cast<float>();
  Sums sums = Sums::Zero();
  for (std::size_t i = first; i < scan.size(); i += step) {
    const Eigen::Vector3f arm_m = pose.linear() * point_of(scan, i);
    const Eigen::Vector3f p_m = arm_m + pose.translation();
    const Surfel* surfel = match(grid, p_m, pose.translation());
    if (surfel == nullptr) continue;
    const float root_weight =
        1 / (1 + squared_sigmas(*surfel, p_m, 1 / grid.cell_m()) / (reach_sigmas * reach_sigmas));
    const auto pull_along = [&](const Eigen::Vector3f& n, float weight) {
      const Eigen::Vector3f turn = arm_m.cross(n);
      const Eigen::Matrix<float, 8, 1> J(turn.x(), turn.y(), turn.z(), n.x(), n.y(), n.z(),
                                         n.dot(p_m - surfel->centre_m), 0);
      sums.noalias() += J * (weight * root_weight * root_weight * J.head<6>()).eval().transpose();
    };
    if (is_plane(surfel)) {
      pull_along(surfel->normal, 1);
      continue;
    }
    for (int axis = 0; axis < 3; ++axis) pull_along(Eigen::Vector3f::Unit(axis), kCompactWeight);
  }
  return sums;
}

Evidence RecentScans::evidence(const Cloud& scan, const Pose& pose, bool is_quick) {
  constexpr std::size_t kPartPoints = 128;
  constexpr float kReachCells = 60;
  constexpr double kQuickSigmas = 5.5;  // A part's peak was not picked from many, so less will do.
  const Eigen::Isometry3f T_grid_scan = (T_grid_world_ * pose).cast<float>();
  const Eigen::Vector3f sensor_m = T_grid_scan.translation();
  const std::size_t parts = scan.size() / kPartPoints + 1;

  // A scan that is turned about one tree lies well on that tree, so the moves include turns.
  const std::size_t step = (parts + 1) / 2;
  const Matrix6d resistance =
      sum_of_halves([&](std::size_t half) {
        return linearise(fine_, scan, half * step, 2 * step, T_grid_world_ * pose, 1);
      })
          .topRows<6>()
          .cast<double>();
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d> ways(
      resistance,
      mean_displacement(scan, step, T_grid_scan.linear(), kReachCells * fine_.cell_m()));
  const PlaneFit shifts =
      PointSums{1, Eigen::Vector3d::Zero(), resistance.bottomRightCorner<3, 3>()}.fit();
  // Two moves that are about equally weak come out mixed, and either then borrows the other's peak.
  // So the weakest plain shift is tried as well.
  constexpr int kMoves = 4;
  Eigen::Matrix<double, 6, kMoves> directions;
  directions << ways.eigenvectors().leftCols<2>(), ways.eigenvectors().col(5),
      (Vector6d() << 0, 0, 0, shifts.normal()).finished();
  const Eigen::Matrix<float, 6, kMoves> moves = (cell_m() * directions).cast<float>();

  // A test of pairs for each move. The columns are the sum of the leads, that of their squares, and
  // the support with the number of points. The squares start at one, so that a handful of tiny
  // leads is no peak.
  using Tally = Eigen::Array<float, kMoves, 3>;
  Tally tally = Tally::Zero();
  tally.col(1) = 1;
  Eigen::Array4d sigmas = Eigen::Array4d::Zero();
  std::array<bool, kMoves> is_settled = {};
  const auto tally_from = [&](std::size_t first) {
    Tally more = Tally::Zero();
    for (std::size_t i = first; i < scan.size(); i += 2 * parts) {
      const Eigen::Vector3f p_m = T_grid_scan * point_of(scan, i);
      const Surfel* here = match(fine_, p_m, sensor_m);
      more(0, 2) += is_plane(here) ? 0 : support(here, p_m, 1 / fine_.cell_m());
      ++more(1, 2);
      for (int k = 0; k < kMoves; ++k) {
        if (is_settled[k]) continue;
        const Eigen::Vector3f shift_m =
            moves.col(k).head<3>().cross(p_m - sensor_m) + moves.col(k).tail<3>();
        const float lead = lead_of(fine_, here, p_m, shift_m, sensor_m);
        more(k, 0) += lead;
        more(k, 1) += lead * lead;
      }
    }
    return more;
  };
  for (std::size_t part = 0; part < parts && std::ranges::count(is_settled, false) > 0; ++part) {
    tally += sum_of_halves([&](std::size_t half) { return tally_from(part + half * parts); });
    for (int k = 0; k < kMoves; ++k) {
      if (is_settled[k]) continue;
      const double so_far = tally(k, 0) / std::sqrt(tally(k, 1));
      is_settled[k] = is_quick && so_far > kQuickSigmas;
      sigmas[k] = so_far * std::sqrt(static_cast<double>(parts) / static_cast<double>(part + 1));
    }
  }
  return {{std::min({sigmas[0], sigmas[1], sigmas[3]}), std::max(sigmas[0], sigmas[1]), sigmas[2]},
          T_grid_world_.linear().transpose() * shifts.normal(),
          tally(0, 2) / std::max(tally(1, 2), 1.0F)};
}

void RecentScans::prepare_long_reach() {
  if (!coarse_) coarse_.emplace(fine_.coarsened(3 * cell_m()));
}

Pose RecentScans::descend(const Cloud& scan, const Pose& start, Reach reach) {
  const int most_iterations = reach == Reach::kFine ? 8 : 6;
  SurfelGrid& grid = reach == Reach::kThreeCells ? coarse_.value() : fine_;
  const float reach_sigmas = reach == Reach::kFine ? 1 : 2.5F;
  Pose pose = T_grid_world_ * start;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Sums sums = linearise(grid, scan, 0, 1, pose, reach_sigmas);
    // The identity holds what the matches leave open.
    const Matrix6d H = Matrix6d::Identity() + sums.topRows<6>().cast<double>();
    const Vector6d change = -H.ldlt().solve(sums.row(6).transpose().cast<double>());
    pose = plus(pose, change);
    const Spread step = {change.head<3>().norm(), change.tail<3>().norm()};
    if (point_shift_m(step, places::kCellsPerVoxel * grid.cell_m()) <
        reach_sigmas * kPlaneSigmaCells * grid.cell_m() / 8)
      break;
  }
  return T_grid_world_.inverse() * pose;
}

std::vector<Pose> RecentScans::peaks_along(const Cloud& scan, const Pose& from,
                                           const Eigen::Vector3d& direction, double least_share) {
  constexpr int kSteps = 26;  // To either side, each of half a cell.
  constexpr float kAlongPlaneSine = 0.3F;
  constexpr std::size_t kMostPeaks = 4;
  const Eigen::Isometry3f T_grid_scan = (T_grid_world_ * from).cast<float>();
  const Eigen::Vector3f along = (T_grid_world_.linear() * direction).cast<float>();
  const Eigen::Vector3f step_m = fine_.cell_m() / 2 * along;
  std::array<float, 2 * kSteps + 1> votes = {};
  for (std::size_t i = 0; i < scan.size(); ++i) {
    const Eigen::Vector3f p_m = T_grid_scan * point_of(scan, i);
    const Surfel* here = fine_.nearest(p_m);
    if (is_plane(here) && std::abs(here->normal.dot(along)) < kAlongPlaneSine) continue;
    fine_.vote_along(p_m - kSteps * step_m, step_m, 0.75F * fine_.cell_m(), votes);
  }

  const auto height = [&](int k) {
    return 2 * votes[k] - votes[std::max(k - 2, 0)] - votes[std::min(k + 2, 2 * kSteps)];
  };
  std::vector<int> peaks;
  for (int k = 2; k <= 2 * kSteps - 2; ++k) {
    if (height(k) > std::max({height(k - 1), height(k + 1), 0.0F})) peaks.push_back(k);
  }
  std::ranges::stable_sort(peaks, std::greater(), height);
  std::vector<Pose> poses;
  for (const int k : peaks) {
    if (poses.size() == kMostPeaks || height(k) < least_share * height(peaks.front())) break;
    poses.push_back(Eigen::Translation3d((k - kSteps) * cell_m() / 2 * direction) * from);
  }
  return poses;
}

}  // namespace rvoxel::estimation
