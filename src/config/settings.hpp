#pragma once

#include <nlohmann/json_fwd.hpp>
#include <rvoxel/config/config.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "core/setting.hpp"
#include "odometry/method.hpp"

namespace rvoxel {

inline constexpr int kConfigFormatVersion = 1;

/// The value of `run.ground_truth` that turns scoring off.
inline constexpr std::string_view kNoGroundTruth = "none";

/// Every setting, in the order of `config.json` and of the reference page.
std::vector<Setting> settings_of(Config& config);

/// Turns on the refinement where another setting needs it. Throws InputError for settings that
/// contradict each other.
Config with_implied_settings(Config config);

/// The content of `config.json`.
nlohmann::ordered_json config_json(Config config);

/// `config_json` as text, with a line for each setting.
std::string config_text(const Config& config);

}  // namespace rvoxel
