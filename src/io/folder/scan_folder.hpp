#pragma once

#include "io/folder/listing.hpp"
#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// Those of a folder's entries that are `.bin`, `.pcd` or `.ply` scans.
Paths scan_files(const Paths& entries);

/// Scan files of one kind, timed by their names, by a `times.txt` beside them, or by the rate.
Recording open_scan_files(Paths files, const InputOptions& options, Findings& findings);

}  // namespace rvoxel::io
