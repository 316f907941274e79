#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "core/setting.hpp"

namespace rvoxel::run {

/// The setting's value, in the form that `assign` restores bit for bit.
nlohmann::ordered_json value_json(const Setting& setting);

/// Stores and validates a value. For a setting that is not text, a string is read as on the command
/// line: "0.5", "1,2,3", "auto". Throws an InputError that names the key.
void assign(const Setting& setting, const nlohmann::ordered_json& value);

/// What the setting takes, such as "a whole number".
std::string kind_of(const Setting& setting);

}  // namespace rvoxel::run
