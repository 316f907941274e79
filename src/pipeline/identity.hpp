#pragma once

#include <string>
#include <utility>
#include <vector>

#include "config/settings.hpp"
#include "dataset/locate.hpp"
#include "report/run_record.hpp"

// What a run records so that it can be recognised and repeated.

namespace rvoxel::pipeline {

/// All but the input's format and the ground truth's origin, which only reading shows.
report::RunIdentity identify(const Config& config, const dataset::RecordingFiles& recording,
                             const std::string& command_line);

/// The numbers that are empty in `asked` and have a value in `used`.
std::vector<std::pair<std::string, double>> chosen_settings(OdometryOptions asked,
                                                            OdometryOptions used);

}  // namespace rvoxel::pipeline
