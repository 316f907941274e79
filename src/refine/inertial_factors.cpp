#include "refine/inertial_factors.hpp"

#include <algorithm>
#include <optional>

#include "core/time.hpp"
#include "graph/factors.hpp"
#include "graph/imu_factor.hpp"

namespace rvoxel::refine {
namespace {

// Over a shorter time the poses' own noise is all that a factor sees. Over a longer one, the first
// order in the biases no longer holds.
constexpr TimeNs kShortestFactorNs = kNsPerSecond / 2;
constexpr TimeNs kLongestFactorNs = 10 * kNsPerSecond;

// About the noise of a good IMU, as the poses show it.
constexpr graph::ImuNoise kLeastNoise = {1e-3, 0.02};
// Readings that lie this far out are wrong, as in a lift or where a driver has made them up.
constexpr double kOutlierSigmas2 = 36;
// The errors of an IMU's scale, mounting and clock are not in the model, and last over many
// readings. Trusted by the noise alone, it bends a path that was straight.
constexpr double kNoiseMargin = 6;

/// Of a cheap IMU: the gyroscope's in rad/s, and then the accelerometer's in m/s².
Vector6d bias_sigmas() {
  return {0.03, 0.03, 0.03, 0.2, 0.2, 0.2};
}
// A bias wanders by this share of that in a second, and with the root of the time.
constexpr double kBiasWalkShare = 0.005;

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// The noise at which the typical factor fits as its degrees of freedom let one expect.
graph::ImuNoise noise_of(const graph::Graph& graph, std::span<graph::ImuFactor* const> factors) {
  // The median of χ² with three degrees of freedom. The velocities take three of the other six.
  constexpr double kMedianSigmas2 = 2.37;
  std::vector<double> turns;
  std::vector<double> ways;
  for (const graph::ImuFactor* factor : factors) {
    const Eigen::VectorXd residual = graph.residual(*factor);
    turns.push_back(residual.head<3>().squaredNorm());
    ways.push_back(residual.tail<6>().squaredNorm());
  }
  const auto factor_for = [](const std::vector<double>& squares) {
    return std::sqrt(std::max(1.0, median_of(squares) / kMedianSigmas2));
  };
  return {kLeastNoise.gyroscope_rad_per_root_s * factor_for(turns),
          kLeastNoise.accelerometer_m_s_per_root_s * factor_for(ways)};
}

/// The pairs of keyframes that get a factor, in order.
std::vector<std::array<std::size_t, 2>> spans_of(const Journey& journey) {
  std::vector<std::array<std::size_t, 2>> spans;
  for (std::size_t from = 0, to = 1; to < journey.keyframes.size(); ++to) {
    const TimeNs from_ns = journey.keyframes[from].odometry.time_ns;
    const TimeNs to_ns = journey.keyframes[to].odometry.time_ns;
    if (to_ns - from_ns < kShortestFactorNs) continue;
    if (to_ns - from_ns <= kLongestFactorNs && journey.imu.covers(from_ns, to_ns)) {
      spans.push_back({from, to});
    }
    from = to;
  }
  return spans;
}

}  // namespace

std::optional<Vertical> rough_vertical(const Journey& journey, std::span<const Pose> poses) {
  constexpr double kSigmaRad = 3 * kRadPerDeg;
  Eigen::Vector3d sum_m_s = Eigen::Vector3d::Zero();
  for (const auto [from, to] : spans_of(journey)) {
    const imu::Preintegration readings(journey.imu, journey.keyframes[from].odometry.time_ns,
                                       journey.keyframes[to].odometry.time_ns, Vector6d::Zero());
    sum_m_s +=
        (poses[from] * journey.T_imu_lidar.inverse()).linear() * readings.change.velocity_m_s;
  }
  if (sum_m_s.isZero()) return std::nullopt;
  return Vertical{sum_m_s.normalized(), kSigmaRad, Vertical::Source::kImu};
}

std::optional<graph::VectorVariable> add_inertial_factors(
    const Journey& journey, std::span<const graph::PoseVariable> poses, graph::Graph& graph,
    const Checkpoint& checkpoint) {
  const std::vector<std::array<std::size_t, 2>> spans = spans_of(journey);
  if (spans.empty()) return std::nullopt;
  const auto time_ns = [&](std::size_t k) { return journey.keyframes[k].odometry.time_ns; };
  const Pose T_lidar_imu = journey.T_imu_lidar.inverse();
  std::vector<imu::Preintegration> readings;
  for (const auto [from, to] : spans) {
    Vector6d biases = Vector6d::Zero();
    biases.head<3>() = journey.keyframes[to].odometry.gyroscope_bias_rad_s;
    readings.emplace_back(journey.imu, time_ns(from), time_ns(to), biases);
  }
  const std::vector<Pose> starts = graph.poses(poses);
  const graph::VectorVariable gravity =
      graph.add_vector(-imu::kGravityMS2 * rough_vertical(journey, starts).value_or(Vertical()).up);
  graph.add<graph::GravityPrior>(gravity);

  std::optional<std::pair<std::size_t, graph::InertialNode>> last;
  const auto node_at = [&](std::size_t k, const Eigen::Vector3d& velocity_m_s) {
    if (last && last->first == k) return last->second;
    const graph::InertialNode node = {poses[k], graph.add_vector(velocity_m_s),
                                      graph.add_vector(readings.back().biases)};
    if (last) {
      const double root_s = std::sqrt(to_seconds(time_ns(k) - time_ns(last->first)));
      graph.add<graph::RandomWalk>(last->second.biases, node.biases,
                                   kBiasWalkShare * root_s * bias_sigmas());
    } else {
      graph.add<graph::ZeroPrior>(node.biases,
                                  Eigen::MatrixXd(bias_sigmas().cwiseInverse().asDiagonal()));
    }
    last = {k, node};
    return node;
  };
  std::vector<graph::ImuFactor*> factors;
  for (std::size_t i = 0; i < spans.size(); ++i) {
    const auto [from, to] = spans[i];
    const Eigen::Vector3d mean_m_s =
        minus(graph.pose(poses[to]), graph.pose(poses[from])).tail<3>() / readings[i].duration_s;
    const graph::InertialNode start = node_at(from, mean_m_s);
    const graph::InertialNode end = node_at(to, mean_m_s);
    factors.push_back(
        &graph.add<graph::ImuFactor>(start, end, gravity, readings[i], T_lidar_imu, kLeastNoise));
  }

  for (const graph::PoseVariable& pose : poses) graph.hold(pose);
  graph.solve(20, checkpoint);
  const graph::ImuNoise noise = noise_of(graph, factors);
  const auto is_sure = [&](std::size_t k) {
    const ScanResult& scan = journey.keyframes[k].odometry;
    return scan.tracking == Tracking::kGood || scan.doubt == Doubt::kImuConflict;
  };
  std::vector<const graph::Factor*> outliers;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    factors[i]->set_noise(noise);
    if (is_sure(spans[i][0]) && is_sure(spans[i][1]) &&
        graph.residual(*factors[i]).squaredNorm() > kOutlierSigmas2) {
      outliers.push_back(factors[i]);
    }
    factors[i]->set_noise({kNoiseMargin * noise.gyroscope_rad_per_root_s,
                           kNoiseMargin * noise.accelerometer_m_s_per_root_s});
  }
  graph.remove(outliers);
  for (const graph::PoseVariable& pose : poses.subspan(1)) graph.hold(pose, false);
  return gravity;
}

}  // namespace rvoxel::refine
