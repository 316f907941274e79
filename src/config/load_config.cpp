#include "config/load_config.hpp"

#include <fmt/format.h>

#include <rvoxel/core/error.hpp>

#include "config/config_layer.hpp"
#include "config/json_file.hpp"
#include "config/presets.hpp"
#include "io/text/words.hpp"
#include "odometry/settings.hpp"

namespace rvoxel {
namespace {

ConfigLayer single_setting(const std::string& origin, std::string_view key,
                           std::string_view value) {
  return {origin, nlohmann::ordered_json::object({{std::string(key), std::string(value)}})};
}

std::vector<ConfigLayer> layers_of(const ConfigRequest& request) {
  std::vector<ConfigLayer> layers;
  layers.reserve(request.files.size() + request.assignments.size() + request.flags.size());
  for (const std::filesystem::path& file : request.files) {
    layers.emplace_back(file.string(), read_json_file(file, kConfigFormatVersion));
  }
  for (const std::string_view assignment : request.assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("--set {}: no value; write key=value, as in map.voxel_size_m=2",
                                   io::printable(assignment)));
    }
    layers.push_back(single_setting("--set", io::trimmed(assignment.substr(0, equals)),
                                    io::trimmed(assignment.substr(equals + 1))));
  }
  for (const FlagValue& flag : request.flags) {
    layers.push_back(single_setting(flag.flag, flag.key, flag.value));
  }
  return layers;
}

/// A run's `config.json` spells out every value of its preset and method. Under another preset or
/// method, only what its user had changed may carry over.
void drop_values_of_other_base(ConfigLayer& layer, const RunOptions& chosen) {
  Config own;
  own.run = chosen;
  layer.apply_to(own);
  if (own.run.dataset != chosen.dataset || own.run.method != chosen.method) {
    layer.keep_changes_from(preset_config(own.run.dataset, own.run.method));
  }
  if (own.run.dataset != chosen.dataset) layer.forget("run.data_root");
}

bool same_recording(const RunOptions& a, const RunOptions& b) {
  std::error_code ignored;
  return a.sequence == b.sequence &&
         (a.path == b.path || std::filesystem::equivalent(a.path, b.path, ignored));
}

/// A layer that names another recording replaces the one before, with the files that belong to it.
void apply_layer(const ConfigLayer& layer, Config& config) {
  const Config before = config;
  layer.apply_to(config);
  const bool has_path = layer.has("run.path");
  const bool has_sequence = layer.has("run.sequence");
  if (has_path && !has_sequence) config.run.sequence.clear();
  if (has_sequence && !has_path) config.run.path.clear();
  if (same_recording(before.run, {}) || same_recording(before.run, config.run)) return;
  if (!layer.has("run.ground_truth")) config.run.ground_truth.clear();
  if (!layer.has("input.imu_file")) config.input.imu_file.clear();
  if (!layer.has("input.sensor_file")) config.input.sensor_file.clear();
  if (!layer.has("site.start_pose")) config.site.start_pose.clear();
  if (!layer.has("gnss.source") && std::filesystem::exists(config.gnss.source)) {
    config.gnss.source.clear();
  }
}

}  // namespace

Config preset_config(const std::string& dataset, const std::string& method) {
  Config config;
  config.run.dataset = dataset;
  config.run.method = method;
  validate_settings(config);
  if (!dataset.empty()) {
    const std::string origin = "preset " + dataset;
    ConfigLayer(origin, parse_json(preset_text(dataset), origin)).apply_to(config);
  }
  apply_named_method(method, config.odometry);
  return config;
}

Config load_config(const ConfigRequest& request) {
  std::vector<ConfigLayer> layers = layers_of(request);

  // The preset and the method lie below the layers that name them, so find them first.
  Config chosen;
  for (const ConfigLayer& layer : layers) layer.apply_to(chosen);

  Config config = preset_config(chosen.run.dataset, chosen.run.method);
  for (ConfigLayer& layer : layers) {
    drop_values_of_other_base(layer, chosen.run);
    apply_layer(layer, config);
    config.run.dataset = chosen.run.dataset;
    config.run.method = chosen.run.method;
  }
  validate(config.odometry);
  return with_implied_settings(config);
}

Config read_config(const std::filesystem::path& file) {
  return load_config({.files = {file}});
}

}  // namespace rvoxel
