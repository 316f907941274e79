#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "config/settings.hpp"

namespace rvoxel {

/// The settings that one preset, file or flag gives.
class ConfigLayer {
 public:
  /// `json` is an object with sections or dotted keys, in any letter case. `origin` starts every
  /// message. Throws InputError for an unknown key, or one that is given twice.
  ConfigLayer(std::string origin, const nlohmann::ordered_json& json);

  bool has(const std::string& key) const;

  /// Assigns the values. Those of the section "default_method" follow if that is the method.
  void apply_to(Config& config) const;

  void forget(const std::string& key);

  /// Forgets the values that `base` has anyway.
  void keep_changes_from(Config base);

 private:
  struct Entry {
    std::size_t setting = 0;  ///< Its place in `settings_of`.
    nlohmann::ordered_json value;
    bool default_method_only = false;
  };

  void add_section(const std::string& prefix, const nlohmann::ordered_json& section,
                   bool default_method_only);
  void add(const std::string& key, const nlohmann::ordered_json& value, bool default_method_only);

  std::string origin_;
  std::vector<Entry> entries_;
};

}  // namespace rvoxel
