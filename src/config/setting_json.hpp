#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "core/setting.hpp"

namespace rvoxel {

/// For a value that is not to be text: what a user means by a string such as "0.5", "1,2,3", "on"
/// or "auto", also in a list. Anything else stays as it is.
nlohmann::ordered_json meant_by(const nlohmann::ordered_json& value);

/// The setting's value, in the form that `assign` restores bit for bit.
nlohmann::ordered_json value_json(const Setting& setting);

/// Stores and validates a value. Throws an InputError that names the key.
void assign(const Setting& setting, const nlohmann::ordered_json& value);

/// What the setting takes, such as "a whole number".
std::string kind_of(const Setting& setting);

}  // namespace rvoxel
