#pragma once

#include <memory>
#include <string>

#include "dataset/reference.hpp"
#include "gnss/fusion.hpp"

namespace rvoxel::pipeline {

/// Reads the fixes that `config` names. Null without any. Throws InputError, also if a saved map
/// sets a frame that they cannot be put in.
std::unique_ptr<gnss::Fusion> open_fixes(const Config& config,
                                         const dataset::RecordingFiles& recording,
                                         const io::SourceInfo& input,
                                         const std::optional<GeoOrigin>& map_origin);

/// Whether the ground truth is these fixes again, by its name or by its positions.
bool is_same_source(const gnss::FixLog& log, const Config& config,
                    const dataset::Reference& reference);

}  // namespace rvoxel::pipeline
