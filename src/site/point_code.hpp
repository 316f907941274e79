#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/packed_cloud.hpp"

// A cloud in about four bytes a point. The coordinates are rounded to steps, and their bits are
// interleaved to one number (Morton's order). These numbers are sorted, and their differences are
// written with seven bits in each byte (LEB128).

namespace rvoxel::site {

/// Leaves out points that are 32,768 steps or more from the origin along an axis.
std::string encode_points(const PackedCloud& points, double step_m);

/// There is no result for bytes that `encode_points` cannot have written.
std::optional<PackedCloud> decode_points(std::string_view bytes, double step_m);

}  // namespace rvoxel::site
