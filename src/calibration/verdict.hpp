#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calibration/estimate.hpp"
#include "calibration/examination.hpp"
#include "calibration/probe.hpp"

namespace rvoxel::calibration {

/// What the check of a recording's IMU came to.
struct Verdict {
  Setup used;                           ///< What the run is to use.
  std::optional<Setup> found;           ///< With the values that fit, even where they are not used.
  std::optional<RigEstimate> estimate;  ///< Its time offset is the setting's whole value.
  std::vector<std::string> notes = {};
  std::vector<std::string> warnings = {};

  void leave_imu_out(const std::string& cause);
};

/// An examination, with what the setup was changed to for it.
struct Evidence {
  Examination examination;
  double base_offset_s = 0;  ///< The `input.imu_time_offset_s` that its samples were read with.
  bool is_deskewed_already = false;
  /// The length of a scan, if the clouds are stamped at its end.
  std::optional<double> late_stamps_s = {};

  /// The `input.imu_time_offset_s` that a fit amounts to.
  double time_offset_s(const RigFit& fit) const { return base_offset_s + fit.rig.time_offset_s; }
};

/// The stated rig, or the identity.
Rig expected_rig(const Setup& setup);

/// Whether the IMU's clock differs from the stated one by more than the fit's noise, and by enough
/// to matter. A stated offset gets more slack than the default, 0.
bool contradicts_offset(const Setup& stated, double time_offset_s, double sigma_s);

/// The policy: what to use, and what to say. With `prefers_found`, stated values give way.
Verdict judge(const Setup& stated, const Evidence& evidence, bool prefers_found);

}  // namespace rvoxel::calibration
