#pragma once

#include "calibration/verdict.hpp"

namespace rvoxel::calibration {

/// Holds a recording's IMU against its scans. A stated extrinsic gets a quick check first, and the
/// full one follows only if that raises a doubt. With `prefers_found`, stated values give way to
/// those that are found. The recording must have an IMU, which may be on another clock.
Verdict calibrate(const Setup& stated, bool prefers_found);

}  // namespace rvoxel::calibration
