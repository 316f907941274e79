#pragma once

#include <rvoxel/core/scan.hpp>
#include <vector>

#include "io/folder/listing.hpp"

// Both put the files in the order of their times and return these, or else return none.

namespace rvoxel::io {

/// For names that are times, such as 1624182042.316865.pcd.
std::vector<TimeNs> order_by_names_as_times(Paths& files);

/// For names that hold a Unix time among other things, such as cloud_1624182042_316865000.pcd.
std::vector<TimeNs> order_by_times_inside_names(Paths& files);

}  // namespace rvoxel::io
