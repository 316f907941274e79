#pragma once

#include <limits>
#include <optional>
#include <rvoxel/core/types.hpp>
#include <string>
#include <variant>
#include <vector>

namespace rvoxel {

/// The values that a number, or each number of a list, may take; both ends belong to it.
struct Range {
  double min = std::numeric_limits<double>::lowest();
  double max = std::numeric_limits<double>::max();
};

/// Names one member of an options struct, whose initialiser is the default. Parsing, validation,
/// `config.json` and the reference page all follow from lists of these. An empty optional means
/// "taken from the data".
struct Setting {
  using Value = std::variant<bool*, int*, double*, std::optional<double>*, std::string*,
                             std::vector<int>*, std::vector<double>*, Eigen::Vector3d*,
                             std::optional<Eigen::Vector3d>*, std::optional<Pose>*>;

  std::string key;  ///< "section.name"
  Value value;
  std::string help;
  Range range = {};
  std::vector<std::string> choices = {};  ///< For a string; empty allows any.
};

/// Throws an InputError that names the key, unless the value is in range, one of the choices, or a
/// rigid transform.
void validate(const Setting& setting);

/// The same for each member of a struct that has a `settings_of`.
template <class Options>
void validate_settings(Options options) {
  for (const Setting& setting : settings_of(options)) validate(setting);
}

}  // namespace rvoxel
