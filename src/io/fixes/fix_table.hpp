#pragma once

#include <filesystem>

#include "gnss/fixes.hpp"

namespace rvoxel::io {

/// The rows as they stand, also those without a position. A negative status means no fix.
gnss::FixLog read_fix_table(const std::filesystem::path& path);

}  // namespace rvoxel::io
