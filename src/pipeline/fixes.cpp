#include "pipeline/fixes.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "io/fixes/read_fixes.hpp"
#include "support/earth.hpp"

namespace rvoxel::pipeline {
namespace {

bool is_of_oxts(const gnss::FixLog& log) {
  return (std::filesystem::path(log.name) / "").parent_path().filename() == io::kOxtsSource;
}

}  // namespace

std::unique_ptr<gnss::Fusion> open_fixes(const Config& config,
                                         const dataset::RecordingFiles& recording,
                                         const io::SourceInfo& input,
                                         const std::optional<GeoOrigin>& map_origin) {
  if (config.gnss.source.empty()) return nullptr;
  if (!config.site.in_map.empty()) {
    throw InputError(
        "--gnss and --in-map both set the frame of the results; leave out --gnss, since a "
        "recording inherits its map's place on the Earth");
  }
  gnss::FixLog log = io::read_fixes(config.gnss.source, recording.path, recording.spools);
  if (!config.site.extend_map.empty() && !(map_origin && log.is_geodetic)) {
    throw InputError(
        config.site.extend_map +
        ": can be extended with fixes only if both have latitudes and longitudes; leave out "
        "--gnss, or start the map from a recording with such fixes");
  }
  if (map_origin && !map_origin->has_height) {
    for (gnss::Fix& fix : log.fixes) fix.has_height = false;
    log.warnings.push_back(config.site.extend_map +
                           ": was made from fixes without an altitude, so none is used now either");
  }
  GnssOptions options = config.gnss;
  // KITTI's fixes are those of its IMU.
  if (is_of_oxts(log) && input.T_imu_lidar && !options.lever_arm_m)
    options.lever_arm_m = input.T_imu_lidar->inverse().translation();
  return std::make_unique<gnss::Fusion>(std::move(log), options);
}

bool is_same_source(const gnss::FixLog& log, const Config& config,
                    const dataset::Reference& reference) {
  if (!reference.truth) return false;
  std::error_code ignored;
  const bool is_own_oxts = is_of_oxts(log) && config.run.ground_truth.empty();
  if (is_own_oxts || config.run.ground_truth == config.gnss.source ||
      std::filesystem::equivalent(reference.origin, config.gnss.source, ignored)) {
    return true;
  }
  // A copy may be in any frame, so the steps' lengths are compared. Two receivers differ by more.
  constexpr TimeNs kSameTimeNs = kNsPerSecond / 1000;
  constexpr double kSameM = 0.002;
  constexpr double kLeastStepM = 0.1;
  const std::vector<StampedPose>& truth = reference.truth->trajectory.poses;
  std::vector<double> differences_m;
  std::optional<std::pair<Eigen::Vector3d, Eigen::Vector3d>> last_m;
  for (const gnss::Fix& fix : log.fixes) {
    const auto pose =
        std::ranges::lower_bound(truth, fix.time_ns - kSameTimeNs, {}, &StampedPose::time_ns);
    if (pose == truth.end() || pose->time_ns > fix.time_ns + kSameTimeNs) continue;
    const Eigen::Vector3d fix_m =
        log.is_geodetic ? Eigen::Vector3d(wgs84::T_earth_local(fix.position).translation())
                        : fix.position;
    if (last_m) {
      const double step_m = (fix_m - last_m->first).norm();
      if (step_m < kLeastStepM) continue;
      differences_m.push_back(
          std::abs(step_m - (pose->pose.translation() - last_m->second).norm()));
    }
    last_m = {fix_m, pose->pose.translation()};
  }
  return differences_m.size() + 1 >= gnss::kFewestFixes && gnss::quantile(differences_m) < kSameM;
}

}  // namespace rvoxel::pipeline
