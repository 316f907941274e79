#include "places/registration.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

namespace rvoxel::places {
namespace {

// How far a surfel lies from a plane of the map, or from the centre of a compact thing, in cells.
constexpr float kPlaneSigmaCells = 0.2F;
constexpr float kCompactSigmaCells = 0.35F;
constexpr float kLeastNormalCosine = 0.8F;
constexpr float kAlongPlaneSine = 0.3F;
// So many surfels are enough to find the way to a pose.
constexpr std::size_t kSteeringSurfels = 500;

/// A surfel of the piece, and the map's surfel that it belongs to.
struct Correspondence {
  std::size_t index;  ///< In the piece.
  const Surfel& on_map;
  Eigen::Vector3f offset_m;
  float squared_sigmas;
};

// A surface has a side, so a plane matches only what was seen from its front.
template <class Visit>
void visit_correspondences(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece,
                           const Visit& visit) {
  const Eigen::Matrix3f turn = T_map_piece.linear().cast<float>();
  const Eigen::Vector3f shift_m = T_map_piece.translation().cast<float>();
  const float per_plane_sigma = 1 / (kPlaneSigmaCells * map.cell_m());
  const float per_compact_sigma = 1 / (kCompactSigmaCells * map.cell_m());
  std::vector<Eigen::Vector3f> placed_m(piece.size());
  for (std::size_t i = 0; i < piece.size(); ++i) placed_m[i] = turn * piece[i].centre_m + shift_m;
  const std::vector<const Surfel*> nearest = map.nearest(placed_m);
  for (std::size_t i = 0; i < piece.size(); ++i) {
    if (nearest[i] == nullptr || nearest[i]->shape == Shape::kUnknown) continue;
    const Surfel& on_map = *nearest[i];
    const Eigen::Vector3f offset_m = placed_m[i] - on_map.centre_m;
    if (on_map.shape == Shape::kCompact) {
      visit({i, on_map, offset_m, (per_compact_sigma * offset_m).squaredNorm()});
      continue;
    }
    const bool is_plane = piece[i].shape == Shape::kPlane;
    const float facing = on_map.normal.dot(
        turn * (is_plane ? piece[i].normal : piece[i].viewpoint_m - piece[i].centre_m));
    const float sigmas = per_plane_sigma * on_map.normal.dot(offset_m);
    if ((map.has_sides() ? facing : std::abs(facing)) > (is_plane ? kLeastNormalCosine : 0))
      visit({i, on_map, offset_m, sigmas * sigmas});
  }
}

/// Gauss-Newton. A match has a quarter of its weight at `reach_sigmas`.
Pose descend(std::span<const Surfel> piece, SurfelGrid& map, float reach_sigmas, Pose pose) {
  constexpr int kMostIterations = 6;
  constexpr float kCompactWeight = 0.1F;
  const double settled_m = reach_sigmas * kPlaneSigmaCells * map.cell_m() / 15;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    // Rows of eight floats, the last two for the residual and for padding, suit the CPU's vectors.
    using Row = Eigen::Matrix<float, 8, 1>;
    Eigen::Matrix<float, 8, 6> sums = Eigen::Matrix<float, 8, 6>::Zero();
    const Eigen::Matrix3f R_map_piece = pose.linear().cast<float>();
    visit_correspondences(piece, map, pose, [&](const Correspondence& match) {
      const Eigen::Vector3f arm_m = R_map_piece * piece[match.index].centre_m;
      const float root_weight = 1 / (1 + match.squared_sigmas / (reach_sigmas * reach_sigmas));
      const auto pull_along = [&](const Eigen::Vector3f& n, float weight) {
        const Eigen::Vector3f turn = arm_m.cross(n);
        const Row J(turn.x(), turn.y(), turn.z(), n.x(), n.y(), n.z(), n.dot(match.offset_m), 0);
        sums.noalias() += J * (weight * root_weight * root_weight * J.head<6>()).eval().transpose();
      };
      if (match.on_map.shape == Shape::kPlane) return pull_along(match.on_map.normal, 1);
      for (int axis = 0; axis < 3; ++axis) pull_along(Eigen::Vector3f::Unit(axis), kCompactWeight);
    });
    // The identity holds what the matches leave open.
    const Matrix6d H = Matrix6d::Identity() + sums.topRows<6>().cast<double>();
    const Vector6d change = -inverse_of_covariance(H) * sums.row(6).transpose().cast<double>();
    pose = plus(pose, change);
    if (change.tail<3>().norm() + 30 * map.cell_m() * change.head<3>().norm() < 2 * settled_m)
      break;
  }
  return pose;
}

/// The few poses along a line through a placement at which the piece lies better than beside them.
std::vector<Pose> peaks_along(SurfelGrid& map, const Placement& from, double reach_m) {
  constexpr std::size_t kMostPeaks = 4;
  const double step_m = map.cell_m() / 2;
  const auto steps = static_cast<int>(reach_m / step_m);
  const Eigen::Vector3d direction = from.weakest_direction();
  const auto shifted = [&](int i) {
    return Eigen::Translation3d((i - steps) * step_m * direction) * from.pose();
  };
  const std::vector<Surfel> piece = from.surfels_across(direction);
  const Placement start(piece, map, from.pose());
  std::vector<double> leads;
  for (int i = 0; i <= 2 * steps; ++i)
    leads.push_back(Placement(piece, map, shifted(i)).lead_over(start));
  std::vector<int> peaks;
  for (int i = 0; i <= 2 * steps; ++i) {
    const double beside = std::max(leads[std::max(i - 1, 0)], leads[std::min(i + 1, 2 * steps)]);
    if (leads[i] >= beside && i != steps) peaks.push_back(i);
  }
  // By their height and by how far they stand out.
  std::ranges::stable_sort(peaks, std::greater(), [&](int i) {
    return 2 * leads[i] - (leads[std::max(i - 2, 0)] + leads[std::min(i + 2, 2 * steps)]) / 2;
  });
  peaks.resize(std::min(peaks.size(), kMostPeaks));
  std::vector<Pose> poses;
  std::ranges::transform(peaks, std::back_inserter(poses), shifted);
  return poses;
}

}  // namespace

PlaneFit principal_axes(const Eigen::Matrix3d& symmetric) {
  return PointSums{1, Eigen::Vector3d::Zero(), symmetric}.fit();
}

Placement::Placement(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece)
    : piece_(piece), pose_(T_map_piece), cell_m_(map.cell_m()), hits_(piece.size()) {
  double squares_m2 = 0;
  visit_correspondences(piece, map, T_map_piece, [&](const Correspondence& match) {
    const Hit& hit =
        hits_[match.index] = {std::exp(-match.squared_sigmas / 2), match.on_map.normal};
    support_ += hit.support;
    plane_support_.noalias() += hit.support * hit.normal * hit.normal.transpose();
    squares_m2 += hit.support * std::pow(hit.normal.dot(match.offset_m), 2);
  });
  residual_rms_m_ = std::sqrt(squares_m2 / std::max(plane_support_.trace(), 1.0F));
}

bool Placement::is_distinct_from(const Pose& other) const {
  const Vector6d apart = minus(other, pose_);
  return apart.head<3>().norm() > 1.5 * kRadPerDeg || apart.tail<3>().norm() > 0.6 * cell_m_;
}

// A test of pairs. It leaves out the surfels that only slide along a plane beyond the map's edge,
// or else the pose that is nearer to the map's middle would lead.
double Placement::lead_over(const Placement& other) const {
  const Eigen::Matrix<float, 3, 4> apart = (pose_.affine() - other.pose_.affine()).cast<float>();
  constexpr double kComparableShare = 0.7;
  constexpr double kLeastCellsApart = 2;  // Nearer poses are each other's background.
  const auto [lesser, greater] = std::minmax(support_, other.support_);
  const bool by_contrast = !background_.empty() && !other.background_.empty() &&
                           lesser > kComparableShare * greater &&
                           apart.col(3).norm() > kLeastCellsApart * cell_m_;
  double sum = 0;
  double squares = 1;  // So that a handful of tiny differences is no lead.
  for (std::size_t i = 0; i < hits_.size(); ++i) {
    const Hit& only = hits_[i].support == 0 ? other.hits_[i] : hits_[i];
    if (!by_contrast && hits_[i].support * other.hits_[i].support == 0 && !only.normal.isZero(0)) {
      const Eigen::Vector3f way_m = apart.leftCols<3>() * piece_[i].centre_m + apart.col(3);
      if (std::abs(only.normal.dot(way_m)) < kAlongPlaneSine * way_m.norm()) continue;
    }
    float lead = hits_[i].support - other.hits_[i].support;
    if (by_contrast) lead -= background_[i] - other.background_[i];
    sum += lead;
    squares += lead * lead;
  }
  return sum / std::sqrt(squares);
}

void Placement::measure_background(SurfelGrid& map, const Eigen::Vector3d& direction) {
  background_.assign(hits_.size(), 0);
  for (const double cells : {-1, 1}) {
    const Placement beside(piece_, map, Eigen::Translation3d(cells * cell_m_ * direction) * pose_);
    for (std::size_t i = 0; i < hits_.size(); ++i) background_[i] += beside.hits_[i].support / 2;
  }
}

Eigen::Vector3d Placement::weakest_direction() const {
  return principal_axes(plane_support_.cast<double>()).axes.col(0);
}

std::vector<Surfel> Placement::surfels_across(const Eigen::Vector3d& direction) const {
  std::vector<Surfel> across;
  for (std::size_t i = 0; i < hits_.size(); ++i) {
    const Eigen::Vector3f& normal = hits_[i].normal;
    if (normal.isZero(0) || std::abs(normal.dot(direction.cast<float>())) >= kAlongPlaneSine) {
      across.push_back(piece_[i]);
    }
  }
  return across;
}

double Placement::overlap() const {
  // So many surfels are taken to face each way and to miss the map, so that a few prove nothing.
  constexpr double kDoubtSurfels = 10;
  Eigen::Matrix3d all = kDoubtSurfels * Eigen::Matrix3d::Identity();
  Eigen::Matrix3d supported = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < piece_.size(); ++i) {
    const Eigen::Vector3d normal = piece_[i].normal.cast<double>();
    const Eigen::Matrix3d facing = piece_[i].shape == Shape::kPlane
                                       ? Eigen::Matrix3d(normal * normal.transpose())
                                       : Eigen::Matrix3d::Identity() / 3;
    all += facing;
    supported += hits_[i].support * facing;
  }
  const Eigen::Matrix3d whiten = Eigen::Matrix3d(all.llt().matrixL()).inverse();
  return principal_axes(whiten * supported * whiten.transpose()).variances_m2[0];
}

PlacementSearch::PlacementSearch(std::span<const Surfel> piece, SurfelGrid& map,
                                 std::span<const Pose> near, std::span<const Pose> rough)
    : piece_(piece), map_(&map) {
  for (std::size_t i = 0; i < piece.size(); i += piece.size() / kSteeringSurfels + 1) {
    few_.push_back(piece[i]);
  }
  const auto start_at = [&](Pose pose) {
    for (const float reach_sigmas : {3.0F, 1.0F}) {
      if (known_as(pose) != results_.end()) return;
      pose = descend(few_, map, reach_sigmas, pose);
    }
    enter({piece, map, pose});
  };
  for (const Pose& start : near) start_at(start);
  if (rough.empty()) return;
  SurfelGrid coarse = map.coarsened(3 * map.cell_m());
  for (const Pose& start : rough) {
    if (known_as(start) == results_.end()) start_at(descend(few_, coarse, 2.5F, start));
  }
}

std::vector<Placement>::iterator PlacementSearch::known_as(const Pose& pose) {
  return std::ranges::find_if(
      results_, [&](const Placement& known) { return !known.is_distinct_from(pose); });
}

void PlacementSearch::enter(Placement found) {
  auto place = known_as(found.pose());
  if (place == results_.end()) {
    place = results_.insert(place, std::move(found));
  } else if (found.lead_over(*place) > 0) {
    *place = std::move(found);
  }
  if (place->lead_over(best()) > 0) std::iter_swap(place, results_.begin());
  // The best may have moved so near to another that the two are one.
  const auto is_best_again = [&](const Placement& other) {
    return !other.is_distinct_from(best().pose());
  };
  results_.erase(std::remove_if(results_.begin() + 1, results_.end(), is_best_again),
                 results_.end());
}

void PlacementSearch::slide(double reach_m) {
  direction_ = best().weakest_direction();
  const std::vector<Pose> peaks = peaks_along(*map_, best(), reach_m);
  for (Placement& known : std::exchange(results_, {})) {
    known.measure_background(*map_, direction_);
    enter(std::move(known));
  }
  for (const Pose& peak : peaks) enter(placement_at(descend(few_, *map_, 1, peak)));
}

Placement PlacementSearch::placement_at(const Pose& pose) const {
  Placement placement(piece_, *map_, pose);
  placement.measure_background(*map_, direction_);
  return placement;
}

bool is_peak(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece,
             double lead_sigmas) {
  const Placement here(piece, map, T_map_piece);
  const Eigen::Vector3d shift_m = map.cell_m() * here.weakest_direction();
  return std::ranges::all_of(std::array{1.0, -1.0}, [&](double side) {
    return here.lead_over({piece, map, Eigen::Translation3d(side * shift_m) * T_map_piece}) >
           lead_sigmas;
  });
}

Pose polish(std::span<const Surfel> piece, SurfelGrid& map, const Pose& T_map_piece) {
  return descend(piece, map, 1, descend(piece, map, 1, T_map_piece));
}

}  // namespace rvoxel::places
