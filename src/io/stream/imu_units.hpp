#pragma once

#include <functional>
#include <rvoxel/core/types.hpp>
#include <span>
#include <vector>

// Tells an IMU's units from its readings, which are still in those units.

namespace rvoxel::io {

/// The median size of the acceleration. There must be a sample.
double typical_acceleration(std::span<const ImuSample> samples);

/// Whether the angular rates are in deg/s rather than rad/s. `first` holds the first seconds. Only
/// where these leave it open is `read_on` asked for the following ones; it gives none at the end.
bool reports_degrees(std::span<const ImuSample> first, double to_m_s2,
                     const std::function<std::vector<ImuSample>()>& read_on);

}  // namespace rvoxel::io
