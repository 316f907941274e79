#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "config/settings.hpp"

namespace rvoxel {

/// A flag such as `--seed 3`, which stands for one setting.
struct FlagValue {
  std::string flag;
  std::string key;
  std::string value;
};

/// What a user asks for. Each member overrides those above it.
struct ConfigRequest {
  std::vector<std::filesystem::path> files = {};  ///< `--config`
  std::vector<std::string> assignments = {};      ///< `--set`, as "key=value"
  /// For example {"--dataset", "run.dataset", "kitti"}.
  std::vector<FlagValue> flags = {};
};

/// Lays the request over the defaults, the preset and the method, and validates the result. It
/// opens no recording. Throws an InputError that names the file or flag, and the key.
Config load_config(const ConfigRequest& request);

}  // namespace rvoxel
