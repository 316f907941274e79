#pragma once

#include <filesystem>
#include <rvoxel/core/options.hpp>

namespace rvoxel::calibration {

/// Throws InputError for a scan whose size shows that it is not in metres.
void require_metres(const Scan& scan, const PreprocessOptions& options,
                    const std::filesystem::path& recording);

}  // namespace rvoxel::calibration
