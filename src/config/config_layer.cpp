#include "config/config_layer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>
#include <utility>

#include "config/setting_json.hpp"
#include "config/similar_keys.hpp"
#include "io/text/words.hpp"

namespace rvoxel {
namespace {

const std::vector<std::string>& known_keys() {
  static const std::vector<std::string> keys = [] {
    Config config;
    std::vector<std::string> list;
    for (const Setting& setting : settings_of(config)) list.push_back(setting.key);
    return list;
  }();
  return keys;
}

bool is_section(const std::string& name) {
  const std::string prefix = io::to_lower(name) + ".";
  return std::ranges::any_of(known_keys(),
                             [&](const auto& key) { return key.starts_with(prefix); });
}

std::string advice_on_unknown(const std::string& key) {
  const std::vector<std::string> similar = similar_keys(key, known_keys());
  if (similar.empty()) return "rvoxel_run --list-settings shows all that there are";
  return fmt::format("did you mean {}?", fmt::join(similar, " or "));
}

}  // namespace

ConfigLayer::ConfigLayer(std::string origin, const nlohmann::ordered_json& json)
    : origin_(std::move(origin)) {
  add_section("", json, false);
}

void ConfigLayer::add_section(const std::string& prefix, const nlohmann::ordered_json& section,
                              bool default_method_only) {
  for (const auto& [name, value] : section.items()) {
    const std::string key = prefix + name;
    if (io::to_lower(key) == "format_version") continue;
    if (io::to_lower(key) == "default_method" && value.is_object()) {
      add_section("", value, true);
    } else if (!is_section(key)) {
      add(key, value, default_method_only);
    } else if (value.is_object()) {
      add_section(key + ".", value, default_method_only);
    } else {
      throw InputError(fmt::format("{}: '{}' is a section; name a setting in it, as in {}.NAME",
                                   origin_, key, key));
    }
  }
}

void ConfigLayer::add(const std::string& key, const nlohmann::ordered_json& value,
                      bool default_method_only) {
  const std::vector<std::string>& keys = known_keys();
  const std::string wanted = io::to_lower(key);
  const auto found = std::ranges::find_if(keys, [&](const std::string& known) {
    return known.size() == wanted.size() && io::to_lower(known) == wanted;
  });
  if (found == keys.end()) {
    // In a misspelt section, a whole key is the better clue.
    if (value.is_object() && !value.empty()) add_section(key + ".", value, default_method_only);
    throw InputError(fmt::format("{}: unknown setting '{}'; {}", origin_, io::printable(key),
                                 advice_on_unknown(key)));
  }
  const auto setting = static_cast<std::size_t>(found - keys.begin());
  for (const Entry& entry : entries_) {
    if (entry.setting == setting && entry.default_method_only == default_method_only) {
      throw InputError(fmt::format("{}: setting {} is given twice; keep one", origin_, *found));
    }
  }
  entries_.push_back({setting, value, default_method_only});
}

bool ConfigLayer::has(const std::string& key) const {
  return std::ranges::any_of(
      entries_, [&](const Entry& entry) { return known_keys()[entry.setting] == key; });
}

void ConfigLayer::apply_to(Config& config) const {
  const std::vector<Setting> settings = settings_of(config);
  try {
    for (const Entry& entry : entries_) {
      if (!entry.default_method_only) assign(settings[entry.setting], entry.value);
    }
    if (config.run.method != "default") return;
    for (const Entry& entry : entries_) {
      if (entry.default_method_only) assign(settings[entry.setting], entry.value);
    }
  } catch (const InputError& error) {
    throw InputError(origin_ + ": " + error.what());
  }
}

void ConfigLayer::forget(const std::string& key) {
  std::erase_if(entries_, [&](const Entry& entry) { return known_keys()[entry.setting] == key; });
}

void ConfigLayer::keep_changes_from(Config base) {
  const std::vector<Setting> settings = settings_of(base);
  std::erase_if(entries_, [&](const Entry& entry) {
    return entry.value == value_json(settings[entry.setting]);
  });
}

}  // namespace rvoxel
