#pragma once

#include "io/bag/bag_file.hpp"

namespace rvoxel::io {

/// Whether a file begins like one of the bag formats, or like a bag compressed whole with zstd.
bool is_bag_file(const std::filesystem::path& path);

/// Throws InputError.
std::unique_ptr<BagFile> open_bag_file(const std::filesystem::path& path, const SpoolShelf& spools,
                                       Findings& findings);

}  // namespace rvoxel::io
