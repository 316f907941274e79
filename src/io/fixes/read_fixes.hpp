#pragma once

#include <filesystem>

#include "gnss/fixes.hpp"
#include "io/bag/chunk_spool.hpp"

namespace rvoxel::io {

/// The value of `gnss.source` for a KITTI raw drive's own fixes.
inline constexpr std::string_view kOxtsSource = "oxts";

/// Reads the fixes that `source` names: a table, a bag, an `oxts` folder, or a NavSatFix topic of
/// the recording. It keeps about ten a second at most. Throws InputError.
gnss::FixLog read_fixes(const std::string& source, const std::filesystem::path& recording,
                        const SpoolShelf& spools = {});

}  // namespace rvoxel::io
