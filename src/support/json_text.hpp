#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

// JSON as the programs write it. Bytes that are not UTF-8, as a path may have, are replaced.

namespace rvoxel {

/// A whole file's text.
std::string json_file_text(const nlohmann::ordered_json& json);

/// Without line breaks.
std::string json_line(const nlohmann::ordered_json& json);

template <class T>
nlohmann::ordered_json value_or_null(const std::optional<T>& value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace rvoxel
