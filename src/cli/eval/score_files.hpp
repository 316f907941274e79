#pragma once

#include <filesystem>

#include "dataset/scoring.hpp"

namespace rvoxel::cli {

/// Scores, logs the notes and warnings, and writes the pairs unless `pairs_folder` is empty.
eval::Evaluation score_files(const dataset::ScoreRequest& request,
                             const std::filesystem::path& pairs_folder);

}  // namespace rvoxel::cli
