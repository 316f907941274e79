#pragma once

#include <filesystem>

#include "io/bag/chunk_spool.hpp"
#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// Recognises a file or folder by its content, and hands it to that format's reader. The streams
/// refer to `findings`. Throws InputError.
Recording open_recording(const std::filesystem::path& path, const InputOptions& options,
                         Findings& findings, const SpoolShelf& spools = {});

}  // namespace rvoxel::io
