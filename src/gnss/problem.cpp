#include "gnss/problem.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <utility>

#include "core/time.hpp"
#include "graph/factors.hpp"

namespace rvoxel::gnss {
namespace {

// What is believed before the fixes.
constexpr double kLeverArmSigmaM = 2;
constexpr double kTimeOffsetSigmaS = 2;
constexpr double kTiltSigmaRad = 0.2;
constexpr double kPlumbSigmaRad = 1e-3;  // The local z axis is the plumb line within some km.

// The motion shows a value if it fixes it this closely, or if it is clearly not the assumed one.
// Any other value is open: it keeps the assumed one, so that the fixes' errors do not go into it.
constexpr double kShownLeverArmM = 0.05;
constexpr double kShownTimeOffsetS = 0.01;
constexpr double kShownAngleRad = 1 * kRadPerDeg;
constexpr double kHoldingWeight = 1e4;

// A receiver on the scans' clock is not later than this.
constexpr double kLatencyS = 0.5;

bool is_shown(double value, double sigma, double shown_sigma) {
  return sigma < shown_sigma || std::abs(value) > kClearSigmas * sigma;
}

}  // namespace

Problem::Problem(const FixLog& fix_log, const GnssOptions& given,
                 const refine::GraphView& graph_view)
    : log(fix_log), options(given), view(graph_view) {
  outcome.warnings = placing.warnings;
  outcome.has_heights = std::ranges::any_of(placing.fixes, &Fix::has_height);
  add_priors();
  fixes.settle();
  const std::vector<Eigen::MatrixXd> covariances = view.graph.covariances();
  if (!view.map_frame) {
    judge_heading();
    judge_tilt(view.gravity_m_s2 ? placing.vertical.sigma_rad : 0);
  }
  if (fits_lever_arm_) judge_lever_arm(covariances[receiver.lever_arm_m.index]);
  if (fits_clock_) judge_clock(std::sqrt(covariances[receiver.time_offset_s.index](0, 0)));
  // The second time, the fixes hang on the scans of the clock offset that was kept.
  for (int round = 0; round < 2; ++round) fixes.solve();
}

void Problem::add_priors() {
  // Control points are too few to show more than the frame.
  const bool are_many =
      std::cmp_greater_equal(std::ranges::count(placing.verdicts, Verdict::kUsed), kFewestForNoise);
  fits_lever_arm_ = are_many && !options.lever_arm_m;
  fits_clock_ = are_many && !options.time_offset_s;
  if (!are_many && !options.lever_arm_m) outcome.open.emplace_back("lever_arm");
  if (!are_many && !options.time_offset_s) outcome.open.emplace_back("time_offset");
  view.graph.hold(receiver.lever_arm_m, !fits_lever_arm_);
  view.graph.hold(receiver.time_offset_s, !fits_clock_);
  view.graph.hold(receiver.T_local_graph, view.map_frame.has_value());
  if (fits_lever_arm_) view.graph.add<graph::ZeroPrior>(receiver.lever_arm_m, kLeverArmSigmaM);
  if (fits_clock_) view.graph.add<graph::ZeroPrior>(receiver.time_offset_s, kTimeOffsetSigmaS);
  if (view.map_frame) return;

  up_ = view.gravity_m_s2 ? *view.gravity_m_s2 : view.graph.add_vector(placing.vertical.up);
  if (!view.gravity_m_s2) view.graph.hold(up_);
  const bool is_plumb = (view.gravity_m_s2 && log.is_geodetic) || !outcome.has_heights;
  view.graph.add<VerticalFactor>(
      receiver.T_local_graph, up_,
      Eigen::Matrix2d::Identity() / (is_plumb ? kPlumbSigmaRad : kTiltSigmaRad));
  if (outcome.has_heights) return;
  view.graph.add<ZeroHeight>(receiver.T_local_graph, view.nodes.front().pose);
  outcome.open.emplace_back("height");
  warn(
      "the fixes have no altitude, so heights count from the first scan; add a column "
      "'altitude'");
}

double Problem::turn_sigma_rad(const Eigen::Vector3d& axis, int part) const {
  double weight = 0;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0;
  for (const auto& [i, p_m] : used_positions()) {
    const double own = std::pow(fixes.weights_of(i)[part == 0 ? 0 : 2], 2);
    const Eigen::Vector3d arm_m = axis.cross(Eigen::Vector3d(p_m.x(), p_m.y(), 0));
    weight += own;
    sum += own * arm_m;
    squares += own * arm_m.squaredNorm();
  }
  const double information = weight > 0 ? squares - sum.squaredNorm() / weight : 0;
  if (!(information > 1)) return std::numbers::pi;
  return std::sqrt((1 + weight * std::pow(fixes.noise().wander_m[part], 2) / 2) / information);
}

std::vector<std::pair<std::size_t, Eigen::Vector3d>> Problem::used_positions() const {
  std::vector<std::pair<std::size_t, Eigen::Vector3d>> positions;
  const Pose T_local_graph = view.graph.pose(receiver.T_local_graph);
  for (std::size_t i = 0; i < placing.fixes.size(); ++i) {
    if (placing.verdicts[i] != Verdict::kUsed) continue;
    positions.emplace_back(
        i, T_local_graph * track.at(placing.fixes[i].time_ns + placing.offset_ns).translation());
  }
  return positions;
}

void Problem::judge_heading() {
  const double sigma_rad = turn_sigma_rad(Eigen::Vector3d::UnitZ(), 0);
  outcome.heading_sigma_deg = sigma_rad / kRadPerDeg;
  if (sigma_rad < kShownAngleRad) return;
  outcome.open.emplace_back("heading");
  warn(
      fmt::format("the heading is known only to {:.1f}°, because the path is short for fixes of "
                  "this noise; use a longer recording, or better fixes",
                  sigma_rad / kRadPerDeg));
  if (sigma_rad < kWorstHeadingRad) return;
  throw InputError(fmt::format(
      "{}: the path is only {:.1f} m across, so fixes that fit it to {:.2g} m cannot tell its "
      "heading; use a recording that moves further, or {}",
      log.name, 2 * track.radius_m(), fixes.slack() * fixes.noise().typical_m[0],
      advice_for_misfit(log)));
}

std::array<Eigen::Vector3d, 2> Problem::level_axes() const {
  const auto positions = used_positions();
  Eigen::Matrix2Xd p_m(2, positions.size());
  for (Eigen::Index k = 0; k < p_m.cols(); ++k) p_m.col(k) = positions[k].second.head<2>();
  p_m.colwise() -= p_m.rowwise().mean().eval();
  const Eigen::Matrix2d axes =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d>(p_m * p_m.transpose()).eigenvectors();
  return {{{axes(0, 1), axes(1, 1), 0}, {axes(0, 0), axes(1, 0), 0}}};
}

void Problem::judge_tilt(double imu_sigma_rad) {
  const bool has_imu = view.gravity_m_s2.has_value();
  const Eigen::Vector3d assumed_up =
      view.graph.pose(receiver.T_local_graph).linear() * placing.vertical.up;
  double worst_rad = 0;
  bool is_assumed = false;
  for (const Eigen::Vector3d& axis : level_axes()) {
    const Eigen::Vector3d across = Eigen::Vector3d::UnitZ().cross(axis);
    const double off_rad = std::abs(across.dot(assumed_up));
    const double sigma_rad = turn_sigma_rad(axis, 1);
    const bool is_askew =
        !log.is_geodetic && off_rad > kClearSigmas * std::hypot(sigma_rad, imu_sigma_rad);
    if (has_imu && is_askew) {
      warn(fmt::format(
          "their frame is tilted by {:.1f}° against the IMU's vertical, and so are the results; "
          "give fixes whose z points up",
          std::asin(off_rad) / kRadPerDeg));
    }
    if (has_imu ? is_askew : is_shown(off_rad, sigma_rad, kShownAngleRad)) {
      worst_rad = std::max(worst_rad, sigma_rad);
      continue;
    }
    view.graph.add<VerticalFactor>(receiver.T_local_graph, up_,
                                   Eigen::MatrixX2d(across.head<2>().transpose() / kPlumbSigmaRad));
    worst_rad = std::max(worst_rad, std::min(sigma_rad, imu_sigma_rad));
    is_assumed = is_assumed || !has_imu;
  }
  if (!is_assumed) outcome.tilt_sigma_deg = worst_rad / kRadPerDeg;
  if (!is_assumed && worst_rad < kShownAngleRad) return;
  outcome.open.emplace_back("tilt");
  const char* cause =
      outcome.has_heights ? "the path is too straight or too short" : "they have no altitude";
  warn(is_assumed
           ? fmt::format("the fixes leave the tilt open, because {}, so up is taken from {}; use "
                         "an IMU, or a path that turns",
                         cause, view.vertical ? "the ground and the walls" : "the LiDAR's z axis")
           : fmt::format("the tilt is known only to {:.1f}°, because {}; use a path that turns",
                         worst_rad / kRadPerDeg, cause));
}

void Problem::judge_lever_arm(const Eigen::Matrix3d& covariance) {
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> parts(covariance);
  for (int k = 0; k < 3; ++k) {
    const Eigen::Vector3d direction = parts.eigenvectors().col(k);
    if (is_shown(direction.dot(view.graph.vector(receiver.lever_arm_m)),
                 std::sqrt(parts.eigenvalues()[k]), kShownLeverArmM))
      continue;
    view.graph.add<graph::ZeroPrior>(receiver.lever_arm_m,
                                     Eigen::MatrixXd(kHoldingWeight * direction.transpose()));
    outcome.open_lever_arm_directions.push_back(direction);
  }
  outcome.lever_arm_sigmas_m = covariance.diagonal().cwiseSqrt();
  if (!outcome.open_lever_arm_directions.empty()) outcome.open.emplace_back("lever_arm");
}

void Problem::judge_clock(double sigma_s) {
  const double found_s =
      to_seconds(placing.offset_ns) + view.graph.vector(receiver.time_offset_s)[0];
  if (placing.offset_ns != 0 || is_shown(found_s, sigma_s, kShownTimeOffsetS)) {
    outcome.time_offset_sigma_s = sigma_s;
  } else {
    view.graph.add<graph::ZeroPrior>(receiver.time_offset_s, 1 / kHoldingWeight / kHoldingWeight);
    outcome.open.emplace_back("time_offset");
  }
  if (outcome.time_offset_sigma_s && std::abs(found_s) > kLatencyS) {
    warn(fmt::format(
        "the fixes are on another clock than the scans, and fit the path once {:.2f} ± {:.2f} s "
        "are added, which was done; set gnss.time_offset_s if you know it better",
        found_s, sigma_s));
  } else if (sigma_s > kLatencyS || !placing.shows_clock) {
    warn(
        "the motion is too even to show whether the fixes are on the scans' clock, and an offset "
        "would shift the results along the path; set gnss.time_offset_s, to 0 if there is none");
  }
}

}  // namespace rvoxel::gnss
