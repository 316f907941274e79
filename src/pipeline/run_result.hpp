#pragma once

#include <filesystem>
#include <rvoxel/pipeline/run.hpp>
#include <span>

#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// The odometry's poses, or else `refined` ones at its times.
Trajectory trajectory_of(const report::RunRecord& record, std::span<const Pose> refined = {});

/// The refined poses, if there are any.
Trajectory final_trajectory_of(const report::RunRecord& record);

/// What the caller gets of a run whose files are in `folder`. It takes the record's evaluation.
Result take_result(report::RunRecord& record, const std::filesystem::path& folder,
                   const std::exception_ptr& first_failure);

}  // namespace rvoxel::pipeline
