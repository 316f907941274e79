#pragma once

#include <algorithm>
#include <functional>
#include <rvoxel/config/config.hpp>

#include "core/time.hpp"
#include "gnss/fixes.hpp"
#include "gnss/outcome.hpp"
#include "support/geometry.hpp"

// A path with a drifting odometry and no scans, for fusing fixes with.

namespace rvoxel::test {

inline constexpr TimeNs kDriveStepNs = kNsPerSecond / 5;
inline constexpr GeoOrigin kDriveOrigin = {48.2, 11.6, 550};

struct Route {
  int scans = 400;
  int standing_scans = 0;  ///< At the start.
  double speed_m_s = 8;
  double unevenness = 1;       ///< At 0 the path is straight and flat, and the speed constant.
  double veer_rad_m = 0;       ///< A drift to one side, of which the graph knows nothing.
  int lost_at = 0;             ///< The step to this scan is a guess, and far off.
  bool knows_vertical = true;  ///< As from walls.
  unsigned seed = 1;
};

struct Fused {
  gnss::Outcome outcome;
  std::string refusal;
  std::string warnings;
  std::vector<int> parts;
  std::optional<GeoOrigin> origin;
  double rms_m = 0;  ///< Against the truth, without any alignment.
  double level_rms_m = 0;
  double worst_step_change_m = 0;  ///< By which the fixes have changed one of the odometry's steps.

  std::ptrdiff_t count(gnss::Verdict verdict) const {
    return std::ranges::count(outcome.fixes, verdict, &gnss::JudgedFix::verdict);
  }
};

class Drive {
 public:
  explicit Drive(const Route& route = {});

  /// In metres, at every `stride`th scan, with white noise that they state.
  gnss::FixLog fixes(double sigma_m, int stride = 1,
                     const Eigen::Vector3d& lever_arm_m = Eigen::Vector3d::Zero());

  /// Adds an error that lasts for about a minute. Returns the RMS distance from the truth.
  double add_wander(gnss::FixLog& log, double sigma_m);

  Fused fuse(gnss::FixLog log, const GnssOptions& options = {}) const;

 private:
  void add_step(Pose step, bool is_guess);

  Route route_;
  Dice dice_;
  std::vector<Pose> truth_;  ///< East, north and up from kDriveOrigin.
  std::vector<PoseBelief> steps_;
};

/// With each fix from `first` to before `end` changed.
inline gnss::FixLog changed(gnss::FixLog log, const std::function<void(gnss::Fix&)>& change,
                            std::size_t first = 0, std::size_t end = SIZE_MAX) {
  for (std::size_t i = first; i < std::min(end, log.fixes.size()); ++i) change(log.fixes[i]);
  return log;
}

gnss::FixLog on_earth(gnss::FixLog log);

inline gnss::FixLog delayed(gnss::FixLog log, double delay_s) {
  for (gnss::Fix& fix : log.fixes) fix.time_ns += to_nanoseconds(delay_s);
  return log;
}

}  // namespace rvoxel::test
