#include "calibration/fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/SVD>
#include <algorithm>
#include <limits>
#include <numbers>

#include "core/so3.hpp"

namespace rvoxel::calibration {
namespace {

// Where each unknown begins in a step. The rig's rotation and lever arm come last, so that they are
// held by leaving them off.
constexpr int kRateBias = 0;
constexpr int kForceBias = 3;
constexpr int kGravity = 6;
constexpr int kOffset = 9;
constexpr int kRotation = 10;
constexpr int kLever = 13;
constexpr int kUnknowns = 16;

// What is known before any data. These also keep the steps finite where the motion shows nothing.
constexpr double kRateBiasSigmaRadS = 0.03;
constexpr double kForceBiasSigmaMS2 = 0.2;
constexpr double kGravitySigmaMS2 = 0.03;
constexpr double kOffsetSigmaS = 0.3;
constexpr double kRotationSigmaRad = 1;
constexpr double kLeverSigmaM = 1;

// A misfit below these shows only how exact a simulation is.
constexpr double kLeastTurnMisfitRad = 3e-4;
constexpr double kLeastForceMisfitMS2 = 0.02;

/// Spans overlap, and the errors of neighbouring poses are alike: this many count as one.
constexpr double kSpansPerIndependentOne = 6;

struct Unknowns {
  Rig rig;
  Eigen::Vector3d rate_bias_rad_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d force_bias_m_s2 = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity_m_s2 = Eigen::Vector3d::Zero();

  Unknowns moved(const Eigen::VectorXd& step) const {
    Unknowns next = *this;
    next.rate_bias_rad_s += step.segment<3>(kRateBias);
    next.force_bias_m_s2 += step.segment<3>(kForceBias);
    next.gravity_m_s2 += step.segment<3>(kGravity);
    next.rig.time_offset_s += step[kOffset];
    next.rig.R_imu_lidar = rig.R_imu_lidar * so3::exp(step.segment<3>(kRotation));
    next.rig.lever_m += step.segment<3>(kLever);
    return next;
  }
};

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

/// Gauss-Newton with Cauchy weights and derivatives by differences.
class Solver {
 public:
  Solver(const Comparison& comparison, const Rig& start, Free free)
      : comparison_(comparison),
        scan_turns_rad_(comparison.scan_turns_rad()),
        spans_(scan_turns_rad_.cols()),
        free_(free == Free::kAll ? kUnknowns : kRotation),
        start_(start) {
    now_.rig = start;
    now_.gravity_m_s2 = comparison.implied_gravity_m_s2(track_of(now_), start).rowwise().mean();
  }

  Fit solve() {
    constexpr int kMostIterations = 15;
    constexpr double kConvergedSigmas2 = 0.02;
    for (int i = 0; i < kMostIterations && step() > kConvergedSigmas2; ++i) {
    }
    measure(errors(now_, track_of(now_)));
    const Eigen::MatrixXd covariance =
        information_.ldlt().solve(Eigen::MatrixXd::Identity(free_, free_));
    fit_.rig = now_.rig;
    fit_.time_offset_sigma_s = std::sqrt(covariance(kOffset, kOffset));
    if (free_ == kUnknowns) {
      fit_.rotation_covariance_rad2 = covariance.block<3, 3>(kRotation, kRotation);
      fit_.lever_covariance_m2 = covariance.block<3, 3>(kLever, kLever);
    }
    return fit_;
  }

 private:
  static constexpr int kPriorColumns = 5;

  ImuTrack track_of(const Unknowns& x) const {
    return ImuTrack(comparison_.steps(), x.rate_bias_rad_s, x.force_bias_m_s2);
  }

  /// A column for each span's turn, one for each span's acceleration, and then the priors.
  Eigen::Matrix3Xd errors(const Unknowns& x, const ImuTrack& track) const {
    Eigen::Matrix3Xd all(3, 2 * spans_ + kPriorColumns);
    all.leftCols(spans_) = comparison_.imu_turns_rad(track, x.rig.time_offset_s) -
                           x.rig.R_imu_lidar.lazyProduct(scan_turns_rad_);
    all.middleCols(spans_, spans_) =
        comparison_.implied_gravity_m_s2(track, x.rig).colwise() - x.gravity_m_s2;
    Eigen::Index i = 2 * spans_;
    all.col(i++) = x.rate_bias_rad_s / kRateBiasSigmaRadS;
    all.col(i++) = x.force_bias_m_s2 / kForceBiasSigmaMS2;
    all.col(i++) = so3::log(start_.R_imu_lidar.transpose() * x.rig.R_imu_lidar) / kRotationSigmaRad;
    all.col(i++) = (x.rig.lever_m - start_.lever_m) / kLeverSigmaM;
    all.col(i) = Eigen::Vector3d((x.gravity_m_s2.norm() - kGravityMS2) / kGravitySigmaMS2,
                                 (x.rig.time_offset_s - start_.time_offset_s) / kOffsetSigmaS, 0);
    return all;
  }

  void measure(const Eigen::Matrix3Xd& error) {
    fit_.turn_misfit_rad = std::hypot(typical_length(error.leftCols(spans_)), kLeastTurnMisfitRad);
    fit_.force_misfit_m_s2 =
        std::hypot(typical_length(error.middleCols(spans_, spans_)), kLeastForceMisfitMS2);
  }

  double weight(Eigen::Index column, double squared_error) const {
    constexpr double kCauchyMisfits = 2;
    if (column >= 2 * spans_) return 1;
    const double misfit = column < spans_ ? fit_.turn_misfit_rad : fit_.force_misfit_m_s2;
    const double variance = misfit * misfit + squared_error / (kCauchyMisfits * kCauchyMisfits);
    return 3 / (variance * kSpansPerIndependentOne);  // The misfit is shared by three axes.
  }

  /// Returns the step's squared length in standard deviations.
  double step() {
    constexpr double kDelta = 1e-5;
    const ImuTrack track = track_of(now_);
    const Eigen::Matrix3Xd error = errors(now_, track);
    measure(error);
    Eigen::Matrix3Xd scale(3, error.cols());
    for (Eigen::Index i = 0; i < error.cols(); ++i) {
      scale.col(i).setConstant(std::sqrt(weight(i, error.col(i).squaredNorm())));
    }
    const auto scaled = [&](const Eigen::Matrix3Xd& values) -> Eigen::VectorXd {
      const Eigen::Matrix3Xd product = values.cwiseProduct(scale);
      return Eigen::Map<const Eigen::VectorXd>(product.data(), product.size());
    };
    Eigen::MatrixXd jacobian(error.size(), free_);
    for (int j = 0; j < free_; ++j) {
      const Unknowns near = now_.moved(kDelta * Eigen::VectorXd::Unit(kUnknowns, j));
      jacobian.col(j) = scaled(j < kGravity ? errors(near, track_of(near)) - error
                                            : errors(near, track) - error) /
                        kDelta;
    }
    information_ = jacobian.transpose().lazyProduct(jacobian);
    const Eigen::MatrixXd gradient = jacobian.transpose().lazyProduct(scaled(error));
    const Eigen::MatrixXd descent = information_.ldlt().solve(gradient);
    Eigen::VectorXd change = Eigen::VectorXd::Zero(kUnknowns);
    change.head(free_) = -descent.col(0);
    if (!change.allFinite()) return 0;
    now_ = now_.moved(change);
    now_.rig.time_offset_s =
        std::clamp(now_.rig.time_offset_s, -comparison_.reach_s(), comparison_.reach_s());
    return descent.col(0).dot(gradient.col(0));
  }

  const Comparison& comparison_;
  Eigen::Matrix3Xd scan_turns_rad_;
  Eigen::Index spans_;
  int free_;
  Rig start_;
  Unknowns now_;
  Eigen::MatrixXd information_;
  Fit fit_;
};

Eigen::Matrix3Xd centred(const Eigen::Matrix3Xd& vectors) {
  return vectors.colwise() - vectors.rowwise().mean();
}

/// A rig that fits the turns, and the axis about which the LiDAR turned most.
struct TurnFit {
  Rig rig;
  Eigen::Vector3d main_axis = Eigen::Vector3d::UnitZ();
};

/// Tries offsets in steps, each with its best rotation (Kabsch). Centring removes the bias.
TurnFit fit_turns(const Comparison& comparison, const ImuTrack& track, const Rig& prior) {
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
Rig fit_about_main_axis(const Comparison& comparison, const ImuTrack& track, const TurnFit& turns,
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

Fit refine(const Comparison& comparison, const Rig& start, Free free) {
  return Solver(comparison, start, free).solve();
}

Fit search(const Comparison& comparison, const Rig& prior) {
  const ImuTrack track(comparison.steps());
  const TurnFit turns = fit_turns(comparison, track, prior);
  Fit best = refine(comparison, prior, Free::kAll);
  for (const bool is_negated : {false, true}) {
    const Fit other =
        refine(comparison, fit_about_main_axis(comparison, track, turns, is_negated), Free::kAll);
    if (is_clearly_better(other, best)) best = other;
  }
  return best;
}

bool is_clearly_better(const Fit& a, const Fit& b) {
  constexpr double kClearRatio = 1.5;
  return kClearRatio * a.turn_misfit_rad * a.force_misfit_m_s2 <
         b.turn_misfit_rad * b.force_misfit_m_s2;
}

double spread_of(const Eigen::Matrix3Xd& vectors) {
  return std::sqrt(centred(vectors).squaredNorm() / static_cast<double>(vectors.cols()));
}

}  // namespace rvoxel::calibration
