#include "pipeline/identity.hpp"

#include <fmt/chrono.h>
#include <tbb/task_arena.h>

#include "core/simd.hpp"
#include "odometry/settings.hpp"
#include "pipeline/machine.hpp"
#include "support/version.hpp"

namespace rvoxel::pipeline {
report::RunIdentity identify(const Config& config, const dataset::RecordingFiles& recording,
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

std::vector<std::pair<std::string, double>> chosen_settings(OdometryOptions asked,
                                                            OdometryOptions used) {
  const std::vector<Setting> before = settings_of(asked);
  const std::vector<Setting> after = settings_of(used);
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

}  // namespace rvoxel::pipeline
