#pragma once

#include <string>
#include <utility>
#include <vector>

#include "report/run_record.hpp"
#include "run/config.hpp"
#include "run/dataset.hpp"

// What a run records so that it can be recognised and repeated.

namespace rvoxel::run {

/// The arguments as one line that a shell would split into the same words.
std::string quote_command_line(const std::vector<std::string>& arguments);

/// All but the input's format and the ground truth's origin, which only reading shows.
report::RunIdentity identify(const Config& config, const Recording& recording,
                             const std::string& command_line);

/// `config` with absolute paths, so that it means the same from any working folder.
Config anchored(Config config, const Recording& recording);

/// The numbers that are empty in `asked` and have a value in `used`.
std::vector<std::pair<std::string, double>> chosen_settings(OdometryOptions asked,
                                                            OdometryOptions used);

}  // namespace rvoxel::run
