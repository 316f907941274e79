#include "gnss/drive.hpp"

#include "gnss/fusion.hpp"
#include "graph/factors.hpp"
#include "support/earth.hpp"

namespace rvoxel::test {

Drive::Drive(const Route& route) : route_(route), dice_(route.seed) {
  const double heading_rad = dice_.uniform(-3, 3);
  const double phase = dice_.uniform(0, 6);
  Pose pose = Pose::Identity();
  for (int i = 0; i < route.scans; ++i) {
    const double t_s = std::max(0, i - route.standing_scans) * to_seconds(kDriveStepNs);
    const auto wave = [&](double period_s) {
      return route.unevenness * std::sin(2 * std::numbers::pi * t_s / period_s + phase);
    };
    pose.linear() = so3::exp({0, 0, heading_rad + 1.3 * wave(95) + 0.5 * wave(27)}) *
                    so3::exp({0.02 * wave(11), 0.04 * wave(43), 0});
    const double step_m =
        t_s > 0 ? route.speed_m_s * (1 + 0.5 * wave(19)) * to_seconds(kDriveStepNs) : 0;
    pose.translation() += step_m * pose.linear().col(0);
    truth_.push_back(pose);
    if (i > 0) add_step(truth_[i - 1].inverse() * pose, i == route.lost_at);
  }
}

// The graph is told of the refinement's usual drift, and the steps have a third of that.
void Drive::add_step(Pose step, bool is_guess) {
  const double length_m = step.translation().norm();
  const double root_m = std::sqrt(std::max(length_m, 0.01));
  const double sigma_rad = is_guess ? 1 : 5e-4 * root_m;
  const double sigma_m = is_guess ? 30 : 0.03 * root_m;
  step = step * dice_.pose(sigma_rad / 3, sigma_m / 3) *
         Pose(so3::exp({0, 0, route_.veer_rad_m * length_m}));
  steps_.push_back({step, isotropic_covariance(sigma_rad, sigma_m)});
}

gnss::FixLog Drive::fixes(double sigma_m, int stride, const Eigen::Vector3d& lever_arm_m) {
  gnss::FixLog log = {"fixes.csv", false};
  for (int i = 0; i < route_.scans; i += stride) {
    log.fixes.push_back({i * kDriveStepNs, truth_[i] * lever_arm_m + dice_.vector(sigma_m),
                         Eigen::Vector3d::Constant(sigma_m)});
  }
  return log;
}

double Drive::add_wander(gnss::FixLog& log, double sigma_m) {
  const double kept = std::exp(-to_seconds(log.fixes[1].time_ns - log.fixes[0].time_ns) / 60);
  Eigen::Vector3d wander_m = dice_.vector(sigma_m);
  double sum_m2 = 0;
  for (gnss::Fix& fix : log.fixes) {
    wander_m = kept * wander_m + dice_.vector(sigma_m * std::sqrt(1 - kept * kept));
    fix.position += wander_m;
    sum_m2 += (fix.position - truth_[fix.time_ns / kDriveStepNs].translation()).squaredNorm();
  }
  return std::sqrt(sum_m2 / static_cast<double>(log.fixes.size()));
}

Fused Drive::fuse(gnss::FixLog log, const GnssOptions& options) const {
  graph::Graph graph;
  std::deque<refine::ScanPose> scans;
  std::vector<refine::Node> nodes;
  for (std::size_t i = 0; i < truth_.size(); ++i) {
    const Pose pose = i == 0 ? Pose::Identity() : scans.back().T_world_lidar * steps_[i - 1].pose;
    scans.push_back({static_cast<TimeNs>(i) * kDriveStepNs, pose, {}});
    const bool is_apart = route_.lost_at > 0 && static_cast<int>(i) >= route_.lost_at;
    nodes.push_back({graph.add_pose(pose), i, is_apart ? 1 : 0});
    if (i > 0) graph.add<graph::RelativePose>(nodes[i - 1].pose, nodes[i].pose, steps_[i - 1]);
  }
  graph.hold(nodes[0].pose);
  std::optional<refine::Vertical> vertical;
  const int in_largest = 2 * route_.lost_at < route_.scans ? route_.lost_at : 0;
  if (route_.knows_vertical) {
    vertical = {
        scans[in_largest].T_world_lidar.linear() * truth_[in_largest].linear().row(2).transpose(),
        1e-3, refine::Vertical::Source::kWalls};
  }
  const refine::Checkpoint checkpoint = [] {};
  const refine::GraphView view = {graph,    nodes, scans,      {},
                                  vertical, {},    checkpoint, nodes[in_largest].part.value_or(0)};

  Fused fused;
  Pose T_truth_graph = truth_[0];
  try {
    gnss::Fusion fusion(std::move(log), options);
    fused.parts = fusion.add_factors(view);
    const refine::Frame frame = fusion.frame().value_or(refine::Frame());
    if (fusion.refusal()) std::rethrow_exception(fusion.refusal());
    fused.outcome = fusion.outcome().value_or(gnss::Outcome());
    fused.origin = frame.origin;
    T_truth_graph = frame.T_world_graph;
    if (frame.origin) {
      T_truth_graph = wgs84::T_earth_local(wgs84::place_of(kDriveOrigin)).inverse() *
                      wgs84::T_earth_local(wgs84::place_of(*frame.origin)) * T_truth_graph;
    }
  } catch (const InputError& error) {
    fused.refusal = error.what();
  }
  for (const std::string& warning : fused.outcome.warnings) fused.warnings += warning + '\n';
  Eigen::Array3d mean_m2 = Eigen::Array3d::Zero();
  for (std::size_t i = 0; i < truth_.size(); ++i) {
    const Pose pose = graph.pose(nodes[i].pose);
    mean_m2 += (T_truth_graph * pose.translation() - truth_[i].translation()).array().square() /
               route_.scans;
    if (i == 0 || static_cast<int>(i) == route_.lost_at) continue;
    const Pose step = graph.pose(nodes[i - 1].pose).inverse() * pose;
    fused.worst_step_change_m =
        std::max(fused.worst_step_change_m, minus(step, steps_[i - 1].pose).tail<3>().norm());
  }
  fused.rms_m = std::sqrt(mean_m2.sum());
  fused.level_rms_m = std::sqrt(mean_m2.head<2>().sum());
  return fused;
}

gnss::FixLog on_earth(gnss::FixLog log) {
  log.is_geodetic = true;
  const Pose T_earth_local = wgs84::T_earth_local(wgs84::place_of(kDriveOrigin));
  for (gnss::Fix& fix : log.fixes) fix.position = wgs84::place_at(T_earth_local * fix.position);
  return log;
}

}  // namespace rvoxel::test
