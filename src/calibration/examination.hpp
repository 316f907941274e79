#pragma once

#include "calibration/fit.hpp"

namespace rvoxel::calibration {

enum class Agreement {
  kUnknown,        ///< Too few scans were tracked well while the IMU had samples.
  kAgree,          ///< Some rig brings the two together, or neither turns.
  kDeadGyroscope,  ///< The scans turn, and the IMU does not.
  kStillScans,     ///< The IMU turns, and the scans do not.
  kUnrelated,      ///< Both turn, but under no rig alike.
};

/// What a comparison says of the rig that was expected.
struct Examination {
  Agreement agreement = Agreement::kUnknown;
  RigFit free;  ///< With everything fitted.
  RigFit held;  ///< With the expected mounting, and the offset and the sign that suit it best.
  bool contradicts_mounting = false;

  /// The one of the two that the data bears out.
  const RigFit& best() const { return contradicts_mounting ? free : held; }
};

Examination examine(const Comparison& comparison, const Rig& expected);

/// Whether the mean force is about gravity in most seconds. True if there are too few to tell.
bool feels_gravity(std::span<const ImuSample> samples);

}  // namespace rvoxel::calibration
