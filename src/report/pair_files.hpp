#pragma once

#include <array>
#include <filesystem>
#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::report {

inline constexpr std::array kPairFiles = {"estimate.tum", "reference.tum"};

/// Writes those two files, if there are pairs.
void write_pairs(const std::filesystem::path& folder, const eval::Pairs& pairs);

}  // namespace rvoxel::report
