#include "calibration/fit.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <limits>
#include <numbers>
#include <optional>
#include <utility>

#include "core/so3.hpp"
#include "graph/factors.hpp"
#include "graph/graph.hpp"

namespace rvoxel::calibration {
namespace {

// What is known before any data. These also keep the steps finite where the motion shows nothing.
constexpr double kRateBiasSigmaRadS = 0.03;
constexpr double kForceBiasSigmaMS2 = 0.2;
constexpr double kOffsetSigmaS = 0.3;
constexpr double kRotationSigmaRad = 1;
constexpr double kLeverSigmaM = 1;

// A misfit below these shows only how exact a simulation is.
constexpr double kLeastTurnMisfitRad = 3e-4;
constexpr double kLeastForceMisfitMS2 = 0.02;

/// Spans overlap, and the errors of neighbouring poses are alike: this many count as one.
constexpr double kSpansPerIndependentOne = 6;

/// The root mean square of the columns' lengths, without the longest twentieth.
double typical_length(const Eigen::Matrix3Xd& vectors) {
  std::vector<double> squares(vectors.cols());
  for (Eigen::Index i = 0; double& square : squares) square = vectors.col(i++).squaredNorm();
  std::ranges::sort(squares);
  squares.resize(squares.size() - squares.size() / 20);
  double sum = 0;
  for (const double square : squares) sum += square;
  return std::sqrt(sum / static_cast<double>(squares.size()));
}

/// What is fitted. The rig's parts are changes from where the fit starts.
struct RigVariables {
  graph::VectorVariable rate_bias_rad_s;
  graph::VectorVariable force_bias_m_s2;
  graph::VectorVariable gravity_m_s2;
  graph::VectorVariable offset_s;
  graph::VectorVariable turn_rad;
  graph::VectorVariable lever_m;
};

/// What all spans leave between the two sensors, as Cauchy's loss in units of the typical misfit.
/// It is one factor, because a change of a bias changes the IMU's whole track.
class SpansFactor final : public graph::NumericFactor {
 public:
  SpansFactor(const Comparison& comparison, const Rig& start, const RigVariables& x)
      : NumericFactor({x.rate_bias_rad_s, x.force_bias_m_s2, x.gravity_m_s2, x.offset_s, x.turn_rad,
                       x.lever_m},
                      6 * static_cast<int>(comparison.spans().size())),
        comparison_(comparison),
        start_(start),
        scan_turns_rad_(comparison.scan_turns_rad()) {}

  /// The rig at `values`, and its misfits, which become the units of the residuals.
  RigFit rescale(const graph::Values& values) {
    const auto [turns_rad, forces_m_s2] = errors(values);
    units_ = {rig_at(values), std::hypot(typical_length(turns_rad), kLeastTurnMisfitRad),
              std::hypot(typical_length(forces_m_s2), kLeastForceMisfitMS2)};
    return units_;
  }

 private:
  Rig rig_at(const graph::Values& values) const {
    const double reach_s = comparison_.reach_s();
    return {start_.R_imu_lidar * so3::exp(values.vector(4)), start_.lever_m + values.vector(5),
            std::clamp(start_.time_offset_s + values.vector(3)[0], -reach_s, reach_s),
            start_.is_negated};
  }

  std::array<Eigen::Matrix3Xd, 2> errors(const graph::Values& values) const {
    Vector6d biases;
    biases << values.vector(0), values.vector(1);
    if (!track_ || biases != track_biases_) {
      track_ = comparison_.track(biases.head<3>(), biases.tail<3>());
      track_biases_ = biases;
    }
    const Rig rig = rig_at(values);
    return {comparison_.imu_turns_rad(*track_, rig.time_offset_s) -
                rig.R_imu_lidar.lazyProduct(scan_turns_rad_),
            comparison_.implied_gravity_m_s2(*track_, rig).colwise() -
                Eigen::Vector3d(values.vector(2))};
  }

  Eigen::VectorXd residual(const graph::Values& values) const override {
    constexpr double kCauchyMisfits = 2;
    const auto [turns_rad, forces_m_s2] = errors(values);
    Eigen::Matrix3Xd all(3, 2 * turns_rad.cols());
    all << turns_rad / units_.turn_misfit_rad, forces_m_s2 / units_.force_misfit_m_s2;
    for (auto error : all.colwise()) {
      const double square = error.squaredNorm() / (kCauchyMisfits * kCauchyMisfits) + 1e-12;
      // The misfit is shared by three axes.
      error *= std::sqrt(3 / kSpansPerIndependentOne * std::log1p(square) / square);
    }
    return all.reshaped();
  }

  const Comparison& comparison_;
  Rig start_;
  Eigen::Matrix3Xd scan_turns_rad_;
  RigFit units_;
  // The last track, which most derivatives do not change.
  mutable std::optional<imu::Track> track_;
  mutable Vector6d track_biases_ = Vector6d::Zero();
};

double misfit_of(const RigFit& fit) {
  return fit.turn_misfit_rad * fit.force_misfit_m_s2;
}

Eigen::Matrix3Xd centred(const Eigen::Matrix3Xd& vectors) {
  return vectors.colwise() - vectors.rowwise().mean();
}

/// A rig that fits the turns, and the axis about which the LiDAR turned most.
struct TurnFit {
  Rig rig;
  Eigen::Vector3d main_axis = Eigen::Vector3d::UnitZ();
};

/// Tries offsets in steps, each with its best rotation (Kabsch). Centring removes the bias.
TurnFit fit_turns(const Comparison& comparison, const imu::Track& track, const Rig& prior) {
  constexpr double kStepS = 0.02;
  const Eigen::Matrix3Xd by_scans = centred(comparison.scan_turns_rad());
  const auto steps = static_cast<int>(comparison.reach_s() / kStepS);
  TurnFit best = {prior};
  double least_misfit = std::numeric_limits<double>::infinity();
  for (int step = -steps; step <= steps; ++step) {
    const Eigen::Matrix3Xd by_imu = centred(comparison.imu_turns_rad(track, step * kStepS));
    const Eigen::JacobiSVD<Eigen::Matrix3d> svd(
        Eigen::Matrix3d(by_imu.lazyProduct(by_scans.transpose())),
        Eigen::ComputeFullU | Eigen::ComputeFullV);
    Eigen::Matrix3d U = svd.matrixU();
    U.col(2) *= U.determinant() * svd.matrixV().determinant();
    const Eigen::Matrix3d rotation = U * svd.matrixV().transpose();
    const double misfit = typical_length(by_imu - rotation.lazyProduct(by_scans));
    if (!(misfit < least_misfit)) continue;
    least_misfit = misfit;
    best = {{rotation, prior.lever_m, step * kStepS}, svd.matrixV().col(0)};
  }
  return best;
}

/// A car turns about one axis only, and so its turns leave the rotation about that axis open. Its
/// accelerations choose among a circle of them.
Rig fit_about_main_axis(const Comparison& comparison, const imu::Track& track, const TurnFit& turns,
                        bool is_negated) {
  constexpr int kAngles = 12;
  const Eigen::Matrix3Xd by_imu = comparison.imu_turns_rad(track, turns.rig.time_offset_s);
  const Eigen::Matrix3Xd by_scans = comparison.scan_turns_rad();
  Rig best = turns.rig;
  double least_misfit = std::numeric_limits<double>::infinity();
  for (int k = 0; k < kAngles; ++k) {
    Rig rig = turns.rig;
    rig.is_negated = is_negated;
    rig.R_imu_lidar *= so3::exp(turns.main_axis * (2 * std::numbers::pi * k / kAngles));
    const double misfit =
        (spread_of(by_imu - rig.R_imu_lidar.lazyProduct(by_scans)) + kLeastTurnMisfitRad) *
        (spread_of(comparison.implied_gravity_m_s2(track, rig)) + kLeastForceMisfitMS2);
    if (!(misfit < least_misfit)) continue;
    least_misfit = misfit;
    best = rig;
  }
  return best;
}

}  // namespace

RigFit refine(const Comparison& comparison, const Rig& start, Free free) {
  constexpr int kMostRounds = 5;
  constexpr int kIterationsInARound = 4;
  graph::Graph graph;
  const auto near_zero = [&](int size, double sigma) {
    const graph::VectorVariable variable = graph.add_vector(Eigen::VectorXd::Zero(size));
    graph.add<graph::ZeroPrior>(variable, sigma);
    return variable;
  };
  const RigVariables x = {
      near_zero(3, kRateBiasSigmaRadS),
      near_zero(3, kForceBiasSigmaMS2),
      graph.add_vector(comparison.implied_gravity_m_s2(comparison.track(), start).rowwise().mean()),
      near_zero(1, kOffsetSigmaS),
      near_zero(3, kRotationSigmaRad),
      near_zero(3, kLeverSigmaM)};
  graph.add<graph::GravityPrior>(x.gravity_m_s2);
  graph.hold(x.turn_rad, free != Free::kAll);
  graph.hold(x.lever_m, free != Free::kAll);
  auto& spans = graph.add<SpansFactor>(comparison, start, x);

  // A better rig leaves a smaller misfit, and then more spans stand out from it.
  RigFit fit = spans.rescale(graph.values_of(spans));
  for (int round = 0; round < kMostRounds; ++round) {
    graph.solve(kIterationsInARound);
    const RigFit before = std::exchange(fit, spans.rescale(graph.values_of(spans)));
    if (misfit_of(fit) > 0.9 * misfit_of(before)) break;
  }
  const std::vector<Eigen::MatrixXd> covariances = graph.covariances();
  fit.time_offset_sigma_s = std::sqrt(covariances[x.offset_s.index](0, 0));
  fit.rotation_covariance_rad2 = covariances[x.turn_rad.index];
  fit.lever_covariance_m2 = covariances[x.lever_m.index];
  return fit;
}

RigFit search(const Comparison& comparison, const Rig& prior) {
  const imu::Track track = comparison.track();
  const TurnFit turns = fit_turns(comparison, track, prior);
  RigFit best = refine(comparison, prior, Free::kAll);
  for (const bool is_negated : {false, true}) {
    const RigFit other =
        refine(comparison, fit_about_main_axis(comparison, track, turns, is_negated), Free::kAll);
    if (is_clearly_better(other, best)) best = other;
  }
  return best;
}

bool is_clearly_better(const RigFit& a, const RigFit& b) {
  constexpr double kClearRatio = 1.5;
  return kClearRatio * misfit_of(a) < misfit_of(b);
}

double spread_of(const Eigen::Matrix3Xd& vectors) {
  return std::sqrt(centred(vectors).squaredNorm() / static_cast<double>(vectors.cols()));
}

}  // namespace rvoxel::calibration
