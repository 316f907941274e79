#include "sweep/plan/fields.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>
#include <rvoxel/core/error.hpp>

#include "config/setting_json.hpp"
#include "io/text/words.hpp"
#include "support/json_text.hpp"

namespace rvoxel::sweep {
namespace {

/// Negative for what is no finite number.
double number_in(const Fields::Json& value) {
  const Fields::Json meant = meant_by(value);
  return meant.is_number() && std::isfinite(meant.get<double>()) ? meant.get<double>() : -1;
}

}  // namespace

Fields::Fields(const Json& object, std::string place) : object_(object), place_(std::move(place)) {
  if (!object.is_object()) {
    refuse(fmt::format("holds {}; write an object, in braces", io::printable(as_text(object))));
  }
}

const Fields::Json* Fields::find(const std::string& key) {
  asked_.insert(key);
  const Json* found = nullptr;
  for (const auto& [name, value] : object_.items()) {
    if (io::to_lower(name) != key || value.is_null()) continue;
    if (found != nullptr) refuse(fmt::format("the key '{}' stands twice; keep one", key));
    found = &value;
  }
  return found;
}

std::optional<std::string> Fields::text(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return std::nullopt;
  if (!value->is_string() && !value->is_number()) refuse_type(key, *value, "text in quotes");
  return as_text(*value);
}

std::optional<double> Fields::number(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return std::nullopt;
  const double number = number_in(*value);
  if (number < 0) refuse_type(key, *value, "a number that is not negative, with a decimal point");
  return number;
}

std::optional<int> Fields::count(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return std::nullopt;
  return as_count(key, *value);
}

std::optional<bool> Fields::flag(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return std::nullopt;
  const Json meant = meant_by(*value);
  if (!meant.is_boolean()) refuse_type(key, *value, "true or false");
  return meant.get<bool>();
}

std::vector<const Fields::Json*> Fields::list(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return {};
  if (!value->is_array()) return {value};
  std::vector<const Json*> items;
  for (const Json& item : *value) items.push_back(&item);
  return items;
}

std::vector<std::string> Fields::texts(const std::string& key) {
  std::vector<std::string> items;
  for (const Json* item : list(key)) items.push_back(as_text(*item));
  return items;
}

std::vector<std::pair<std::string, const Fields::Json*>> Fields::members(const std::string& key) {
  const Json* value = find(key);
  if (value == nullptr) return {};
  if (!value->is_object()) refuse_type(key, *value, "an object, in braces");
  std::vector<std::pair<std::string, const Json*>> found;
  for (const auto& [name, member] : value->items()) found.emplace_back(name, &member);
  return found;
}

void Fields::refuse_others() const {
  for (const auto& [name, value] : object_.items()) {
    if (asked_.contains(io::to_lower(name))) continue;
    refuse(fmt::format("the key '{}' is not known; use one of {}", io::printable(name),
                       fmt::join(asked_, ", ")));
  }
}

void Fields::refuse(const std::string& cause) const {
  throw InputError(place_ + ": " + cause);
}

std::string Fields::as_text(const Json& value) {
  return value.is_string() ? value.get<std::string>() : json_line(value);
}

int Fields::as_count(const std::string& key, const Json& value) const {
  const double number = number_in(value);
  if (number < 0 || number > std::numeric_limits<int>::max() || number != std::floor(number)) {
    refuse_type(key, value, "a whole number that is not negative");
  }
  return static_cast<int>(number);
}

void Fields::refuse_type(const std::string& key, const Json& value, const char* kind) const {
  refuse(fmt::format("'{}' holds {}; give {}", key, io::printable(json_line(value)), kind));
}

}  // namespace rvoxel::sweep
