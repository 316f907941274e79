#pragma once

#include "io/folder/bin_layout.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::io {

/// Tells the layout of `.bin` files from the values in up to three of them. Files that are too
/// small to tell are taken as KITTI's. Throws InputError where no layout or several would fit.
BinLayout recognise_bin_layout(const Paths& files);

}  // namespace rvoxel::io
