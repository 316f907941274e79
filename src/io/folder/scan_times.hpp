#pragma once

#include <filesystem>
#include <rvoxel/core/scan.hpp>
#include <vector>

#include "io/folder/listing.hpp"
#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// A file of one time a row: a number, or a date and time of day as in KITTI raw. Numbers are
/// seconds, unless the header or their size says otherwise.
std::vector<TimeNs> read_times(const std::filesystem::path& path);

/// Each file's time from such a file. Throws InputError if it has too few.
std::vector<TimeNs> read_times_of(const Paths& files, const std::filesystem::path& path);

/// Times from 0 at a fixed rate. Warns if the files' numbers show that some are missing.
std::vector<TimeNs> times_at_rate(const Paths& files, double rate_hz, Findings& findings);

}  // namespace rvoxel::io
