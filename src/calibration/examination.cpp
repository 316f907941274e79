#include "calibration/examination.hpp"

#include <algorithm>
#include <limits>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::calibration {
namespace {

/// Turns that vary by less than this within a span may be the tracking's noise.
constexpr double kLeastTurnRad = 0.5 * kRadPerDeg;
/// One sensor stands still if its turns are less than this share of the other's.
constexpr double kStillShare = 0.15;
/// A rig explains the turns if it leaves less than this share of them.
constexpr double kExplainedShare = 0.4;

// A drawing or a tape measure is this far off, and the IMU still helps.
constexpr double kHarmlessRad = 3 * kRadPerDeg;
constexpr double kHarmlessM = 0.3;

Agreement agreement_of(double by_scans, double by_imu, const RigFit& fit) {
  const double larger = std::max(by_scans, by_imu);
  if (by_imu < kStillShare * larger) return Agreement::kDeadGyroscope;
  if (by_scans < kStillShare * larger) return Agreement::kStillScans;
  return fit.turn_misfit_rad < kExplainedShare * larger ? Agreement::kAgree : Agreement::kUnrelated;
}

bool is_far_from(const Rig& a, const Rig& b) {
  return so3::log(a.R_imu_lidar.transpose() * b.R_imu_lidar).norm() > kHarmlessRad ||
         (a.lever_m - b.lever_m).norm() > kHarmlessM;
}

}  // namespace

Examination examine(const Comparison& comparison, const Rig& expected) {
  Examination found;
  if (!comparison.is_usable()) return found;
  found.free = search(comparison, expected);

  Rig start = expected;
  start.time_offset_s = found.free.rig.time_offset_s;
  found.held = refine(comparison, start, Free::kTimeOffset);
  if (is_clearly_better(found.free, found.held)) {
    start.is_negated = !start.is_negated;
    const RigFit negated = refine(comparison, start, Free::kTimeOffset);
    if (is_clearly_better(negated, found.held)) found.held = negated;
  }
  found.contradicts_mounting =
      is_clearly_better(found.free, found.held) && is_far_from(found.free.rig, expected);

  const double by_scans = spread_of(comparison.scan_turns_rad());
  const double by_imu = spread_of(comparison.imu_turns_rad(comparison.track(), 0));
  if (std::max(by_scans, by_imu) > kLeastTurnRad) {
    found.agreement = agreement_of(by_scans, by_imu, found.free);
    return found;
  }
  // Accelerations alone do not tell the offset: in a lift, some offset always fits best.
  found.agreement = Agreement::kAgree;
  for (RigFit* fit : {&found.free, &found.held}) {
    fit->rig.time_offset_s = expected.time_offset_s;
    fit->time_offset_sigma_s = comparison.reach_s();
  }
  return found;
}

bool feels_gravity(std::span<const ImuSample> samples) {
  // A car that brakes hard stays within this, and so does an accelerometer that clips.
  constexpr double kSlackMS2 = 3;
  constexpr int kFewestSeconds = 3;
  const imu::History history(samples);
  int seconds = 0;
  int with_gravity = 0;
  TimeNs next_ns = std::numeric_limits<TimeNs>::min();
  for (const ImuSample& sample : samples) {
    if (sample.time_ns < next_ns) continue;
    next_ns = sample.time_ns + kNsPerSecond;
    if (!history.covers(sample.time_ns, next_ns)) continue;
    imu::State state;
    for (const imu::Step& step : history.coarse_steps(sample.time_ns, next_ns)) state.advance(step);
    ++seconds;
    with_gravity += std::abs(state.velocity_m_s.norm() - imu::kGravityMS2) < kSlackMS2 ? 1 : 0;
  }
  return seconds < kFewestSeconds || 2 * with_gravity > seconds;
}

}  // namespace rvoxel::calibration
