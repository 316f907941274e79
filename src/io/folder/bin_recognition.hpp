#pragma once

#include "io/folder/bin_layout.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::io {

/// A layout is recognised by its length, so its field of times may hold something else. Nothing
/// unless the values can be times within one sweep.
std::optional<double> span_of_point_times_s(const PackedCloud& cloud);

/// Tells the layout of `.bin` files from the values in up to three of them. Files that are too
/// small to tell are taken as KITTI's. Throws InputError where no layout or several would fit.
BinLayout recognise_bin_layout(const Paths& files);

}  // namespace rvoxel::io
