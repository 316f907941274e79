#include "estimation/recent_scans.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "core/point_sums.hpp"
#include "estimation/motion_prior.hpp"

namespace rvoxel::estimation {
namespace {

using places::Shape;
using places::Surfel;
using places::SurfelGrid;

constexpr std::size_t kMemberPoints = 2000;
// The grid takes scans until it has twice as many as this, and then starts again from the latest.
constexpr std::size_t kKeptMembers = 7;

// How far a point lies from a plane, or from the centre of a compact thing, in cells.
constexpr float kPlaneSigmaCells = 0.2F;
constexpr float kCompactSigmaCells = 0.35F;

using Points = std::vector<Eigen::Vector3f>;

// Every `step`th point of a scan from `first` on, at a pose.
Points placed(const Cloud& scan, const Pose& pose, std::size_t first = 0, std::size_t step = 1) {
  const Eigen::Matrix4f T = pose.matrix().cast<float>();
  Points points_m;
  points_m.reserve(scan.size() / step + 1);
  for (std::size_t i = first; i < scan.size(); i += step) {
    const Eigen::Vector4f p_m =
        T.col(0) * scan.x[i] + T.col(1) * scan.y[i] + T.col(2) * scan.z[i] + T.col(3);
    points_m.emplace_back(p_m.head<3>());
  }
  return points_m;
}

// A surface has a side, so a plane matches only what sees its front.
std::vector<const Surfel*> match(SurfelGrid& grid, const Points& points_m,
                                 const Eigen::Vector3f& sensor_m) {
  std::vector<const Surfel*> surfels = grid.nearest(points_m);
  for (std::size_t i = 0; i < surfels.size(); ++i) {
    const bool counts = surfels[i] != nullptr && surfels[i]->shape != Shape::kUnknown &&
                        surfels[i]->normal.dot(sensor_m - points_m[i]) >= 0;
    if (!counts) surfels[i] = nullptr;
  }
  return surfels;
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
inline float support(const Surfel* surfel, const Eigen::Vector3f& p_m, float per_cell) {
  if (surfel == nullptr) return 0;
  const float root = std::max(1 - squared_sigmas(*surfel, p_m, per_cell) * (1.0F / 8), 0.0F);
  return root * root * root * root;
}

// By how much the points lie better where they are than when they are moved either way: the sum of
// these leads, and that of their squares. A plane counts as endless, or else the pose that is
// nearer to the middle of what was seen would lead.
Eigen::Array2f sum_leads(SurfelGrid& grid, const Points& points_m,
                         const std::vector<const Surfel*>& matches,
                         const Eigen::Matrix<float, 6, 1>& move, const Eigen::Vector3f& sensor_m) {
  const float per_cell = 1 / grid.cell_m();
  const auto shift_of = [&](const Eigen::Vector3f& p_m) -> Eigen::Vector3f {
    return move.head<3>().cross(p_m - sensor_m) + move.tail<3>();
  };
  Points moved_m;
  moved_m.reserve(2 * points_m.size());
  for (std::size_t i = 0; i < points_m.size(); ++i) {
    if (is_plane(matches[i])) continue;
    const Eigen::Vector3f shift_m = shift_of(points_m[i]);
    moved_m.insert(moved_m.end(), {points_m[i] - shift_m, points_m[i] + shift_m});
  }
  const std::vector<const Surfel*> beside = match(grid, moved_m, sensor_m);

  Eigen::Array2f sums = Eigen::Array2f::Zero();
  for (std::size_t i = 0, next = 0; i < points_m.size(); ++i) {
    const Surfel* here = matches[i];
    const Eigen::Vector3f& p_m = points_m[i];
    const float support_here = support(here, p_m, per_cell);
    float lead = 0;
    if (is_plane(here)) {
      const Eigen::Vector3f shift_m = shift_of(p_m);
      lead = 2 * support_here - support(here, p_m - shift_m, per_cell) -
             support(here, p_m + shift_m, per_cell);
    } else {
      for (const std::size_t end = next + 2; next < end; ++next) {
        lead += (is_plane(beside[next]) ? support(beside[next], p_m, per_cell) : support_here) -
                support(beside[next], moved_m[next], per_cell);
      }
    }
    sums += Eigen::Array2f(lead / 2, lead * lead / 4);
  }
  return sums;
}

// Σ w JᵀJ with J = (−[arm]ₓ, I), from Σ w (arm, 1) (arm, 1)ᵀ.
Matrix6d information_of_points(const Eigen::Matrix4f& moments) {
  const Eigen::Matrix3d squares_m2 = moments.topLeftCorner<3, 3>().cast<double>();
  const Eigen::Matrix3d cross = so3::hat(moments.col(3).head<3>().cast<double>());
  Matrix6d sum;
  sum << squares_m2.trace() * Eigen::Matrix3d::Identity() - squares_m2, cross, -cross,
      moments(3, 3) * Eigen::Matrix3d::Identity();
  return sum;
}

// The matrix M for which a small move x shifts the points within reach by √(xᵀMx), as a root mean
// square.
Matrix6d mean_displacement(const Points& points_m, const Eigen::Vector3f& sensor_m, float reach_m) {
  // A scan from the air has no point near the sensor.
  float ranges_m = 0;
  for (const Eigen::Vector3f& p_m : points_m) ranges_m += (p_m - sensor_m).norm();
  reach_m = std::max(reach_m, 1.5F * ranges_m / static_cast<float>(points_m.size()));
  Eigen::Matrix4f moments = Eigen::Vector4f(1, 1, 1, 3).asDiagonal();  // Keeps it regular.
  for (const Eigen::Vector3f& p_m : points_m) {
    const Eigen::Vector4f arm = (p_m - sensor_m).homogeneous();
    if (arm.head<3>().squaredNorm() < reach_m * reach_m) moments.noalias() += arm * arm.transpose();
  }
  return information_of_points(moments) / moments(3, 3);
}

struct NormalEquations {
  Matrix6d information;
  Vector6d gradient;
};

// A match has a quarter of its weight at `reach_sigmas`.
NormalEquations linearise(SurfelGrid& grid, const Points& points_m, const Eigen::Vector3f& sensor_m,
                          float reach_sigmas) {
  constexpr float kCompactWeight = 0.2F;
  const float per_cell = 1 / grid.cell_m();
  const std::vector<const Surfel*> matches = match(grid, points_m, sensor_m);
  // The gradient is in the seventh row. Columns of eight floats suit the CPU's vectors.
  Eigen::Matrix<float, 8, 6> sums = Eigen::Matrix<float, 8, 6>::Zero();
  Eigen::Matrix4f moments = Eigen::Matrix4f::Zero();
  Eigen::Vector3f torque = Eigen::Vector3f::Zero();
  Eigen::Vector3f force = Eigen::Vector3f::Zero();
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (matches[i] == nullptr) continue;
    const Eigen::Vector3f arm_m = points_m[i] - sensor_m;
    const Eigen::Vector3f offset_m = points_m[i] - matches[i]->centre_m;
    const float root_weight = 1 / (1 + squared_sigmas(*matches[i], points_m[i], per_cell) /
                                           (reach_sigmas * reach_sigmas));
    if (is_plane(matches[i])) {
      const Eigen::Vector3f& n = matches[i]->normal;
      const Eigen::Vector3f turn = arm_m.cross(n);
      const Eigen::Matrix<float, 8, 1> J(turn.x(), turn.y(), turn.z(), n.x(), n.y(), n.z(),
                                         n.dot(offset_m), 0);
      sums.noalias() += J * (root_weight * root_weight * J.head<6>()).eval().transpose();
    } else {
      const float weight = kCompactWeight * root_weight * root_weight;
      const Eigen::Vector4f arm(arm_m.x(), arm_m.y(), arm_m.z(), 1);
      moments.noalias() += (weight * arm).eval() * arm.transpose();
      torque += weight * arm_m.cross(offset_m);
      force += weight * offset_m;
    }
  }
  sums.block<1, 3>(6, 0) += torque.transpose();
  sums.block<1, 3>(6, 3) += force.transpose();
  return {sums.topRows<6>().cast<double>() + information_of_points(moments),
          sums.row(6).transpose().cast<double>()};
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
    if (is_young || is_resized) growths_ = 0;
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
  const Pose pose = T_grid_world_ * member.pose;
  const Eigen::Vector3f sensor_m = pose.translation().cast<float>();
  for (const Eigen::Vector3f& p_m : placed(member.points, pose)) fine_.add(p_m, sensor_m);
}

// Shapes need neighbours, so the cells grow until most of them have some. The next grid starts
// from their size, or from the one below if nearly all had.
void RecentScans::rebuild(double least_cell_m) {
  constexpr std::size_t kProbedCells = 128;
  constexpr double kLeastKnownShare = 0.65;
  constexpr double kAmpleKnownShare = 0.85;
  constexpr int kMostGrowths = 2;
  T_grid_world_ = members_.back().pose.inverse();
  for (;; ++growths_) {
    fine_.reset((1 + 0.5 * growths_) * least_cell_m);
    for (const Member& member : members_) enter(member);
    const double known =
        static_cast<double>(fine_.sample(kProbedCells).size()) /
        static_cast<double>(std::clamp<std::size_t>(fine_.size(), 1, kProbedCells));
    if (known < kLeastKnownShare && growths_ < kMostGrowths) continue;
    if (known > kAmpleKnownShare && growths_ > 0) --growths_;
    return;
  }
}

Evidence RecentScans::evidence(const Cloud& scan, const Pose& pose, bool is_quick) {
  constexpr std::size_t kPartPoints = 128;
  constexpr float kReachCells = 60;
  constexpr double kQuickSigmas = 5.5;  // A part's peak was not picked from many, so less will do.
  const Pose T_grid_scan = T_grid_world_ * pose;
  const Eigen::Vector3f sensor_m = T_grid_scan.translation().cast<float>();
  const std::size_t parts = scan.size() / kPartPoints + 1;

  // A scan that is turned about one tree lies well on that tree, so the moves include turns.
  const Points few_m = placed(scan, T_grid_scan, 0, (parts + 1) / 2);
  const Matrix6d resistance = linearise(fine_, few_m, sensor_m, 1).information;
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d> ways(
      resistance, mean_displacement(few_m, sensor_m, kReachCells * fine_.cell_m()));
  const PlaneFit shifts =
      PointSums{1, Eigen::Vector3d::Zero(), resistance.bottomRightCorner<3, 3>()}.fit();
  // Two moves that are about equally weak come out mixed, and either then borrows the other's peak.
  // So the weakest plain shift is tried as well.
  constexpr int kMoves = 4;
  Eigen::Matrix<double, 6, kMoves> directions;
  directions << ways.eigenvectors().leftCols<2>(), ways.eigenvectors().col(5),
      (Vector6d() << 0, 0, 0, shifts.normal()).finished();
  const Eigen::Matrix<float, 6, kMoves> moves = (cell_m() * directions).cast<float>();

  // A test of pairs for each move. The squares start at one, so that a handful of tiny leads is no
  // peak.
  Eigen::Array<float, 2, kMoves> leads = Eigen::Array2f(0, 1).replicate<1, kMoves>();
  Eigen::Array4d sigmas = Eigen::Array4d::Zero();
  std::array<bool, kMoves> is_settled = {};
  double supports = 0;
  std::size_t tried = 0;
  for (std::size_t part = 0; part < parts && std::ranges::count(is_settled, false) > 0; ++part) {
    const Points points_m = placed(scan, T_grid_scan, part, parts);
    const std::vector<const Surfel*> matches = match(fine_, points_m, sensor_m);
    tried += points_m.size();
    for (std::size_t i = 0; i < matches.size(); ++i)
      supports += is_plane(matches[i]) ? 0 : support(matches[i], points_m[i], 1 / fine_.cell_m());
    for (int k = 0; k < kMoves; ++k) {
      if (is_settled[k]) continue;
      leads.col(k) += sum_leads(fine_, points_m, matches, moves.col(k), sensor_m);
      const double so_far = leads(0, k) / std::sqrt(leads(1, k));
      is_settled[k] = is_quick && so_far > kQuickSigmas;
      sigmas[k] = so_far * std::sqrt(static_cast<double>(parts) / static_cast<double>(part + 1));
    }
  }
  return {{std::min({sigmas[0], sigmas[1], sigmas[3]}), std::max(sigmas[0], sigmas[1]), sigmas[2]},
          T_grid_world_.linear().transpose() * shifts.normal(),
          supports / static_cast<double>(std::max<std::size_t>(tried, 1))};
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
    const auto [information, gradient] =
        linearise(grid, placed(scan, pose), pose.translation().cast<float>(), reach_sigmas);
    // The identity holds what the matches leave open.
    const Vector6d change = -(Matrix6d::Identity() + information).ldlt().solve(gradient);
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
  const Eigen::Vector3f along = (T_grid_world_.linear() * direction).cast<float>();
  const Eigen::Vector3f step_m = fine_.cell_m() / 2 * along;
  std::array<float, 2 * kSteps + 1> votes = {};
  const Points points_m = placed(scan, T_grid_world_ * from);
  const std::vector<const Surfel*> matches = fine_.nearest(points_m);
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (is_plane(matches[i]) && std::abs(matches[i]->normal.dot(along)) < kAlongPlaneSine) continue;
    fine_.vote_along(points_m[i] - kSteps * step_m, step_m, 0.75F * fine_.cell_m(), votes);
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
