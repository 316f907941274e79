#include "run/identity.hpp"

#include <fmt/chrono.h>
#include <tbb/task_arena.h>

#include "cli/version.hpp"
#include "core/simd.hpp"
#include "odometry/settings.hpp"
#include "run/machine.hpp"
#include "support/shell.hpp"

namespace rvoxel::run {
namespace {

void make_absolute(std::string& path) {
  if (!path.empty()) path = std::filesystem::absolute(path).string();
}

}  // namespace

std::string quote_command_line(const std::vector<std::string>& arguments) {
  std::string line;
  for (const std::string& argument : arguments) {
    line += (line.empty() ? "" : " ") + shell_argument(argument);
  }
  return line;
}

report::RunIdentity identify(const Config& config, const Recording& recording,
                             const std::string& command_line) {
  report::RunIdentity identity;
  identity.version = version();
  identity.commit = commit();
  identity.command_line = command_line;
  identity.started_utc = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)));
  identity.input = absolute(recording.path).string();
  identity.dataset = config.run.dataset;
  identity.sequence = recording.name;
  identity.method = config.run.method;
  identity.seed = config.odometry.map.seed;
  identity.threads = tbb::this_task_arena::max_concurrency();
  identity.cpu = cpu_model();
  identity.simd_target = simd_target_name();
  return identity;
}

Config anchored(Config config, const Recording& recording) {
  config.run.data_root = recording.data_root.string();
  make_absolute(config.run.data_root);
  make_absolute(config.run.path);
  make_absolute(config.input.imu_file);
  if (config.run.ground_truth != kNoGroundTruth) make_absolute(config.run.ground_truth);
  return config;
}

std::vector<std::pair<std::string, double>> chosen_settings(OdometryOptions asked,
                                                            OdometryOptions used) {
  const std::vector<Setting> before = rvoxel::settings_of(asked);
  const std::vector<Setting> after = rvoxel::settings_of(used);
  std::vector<std::pair<std::string, double>> chosen;
  for (std::size_t i = 0; i < before.size(); ++i) {
    using OptionalNumber = std::optional<double>*;
    if (!std::holds_alternative<OptionalNumber>(before[i].value)) continue;
    const std::optional<double> value = *std::get<OptionalNumber>(after[i].value);
    if (value && !*std::get<OptionalNumber>(before[i].value)) {
      chosen.emplace_back(before[i].key, *value);
    }
  }
  return chosen;
}

}  // namespace rvoxel::run
