#include "config/setting_json.hpp"

#include <fmt/format.h>

#include <cmath>
#include <rvoxel/core/error.hpp>
#include <type_traits>

#include "config/json_file.hpp"
#include "io/text/numbers.hpp"
#include "io/text/words.hpp"
#include "support/json_text.hpp"

namespace rvoxel {
namespace {

using Json = nlohmann::ordered_json;

/// How one type of setting is written, read and described. `read` is false for another kind.
template <class T>
struct Codec;

template <>
struct Codec<bool> {
  static std::string kind() { return "true or false"; }
  static Json write(bool flag) { return flag; }
  static bool read(const Json& json, bool& flag) {
    flag = json.is_boolean() ? json.get<bool>() : json == 1;
    return flag || json.is_boolean() || json == 0;
  }
};

template <>
struct Codec<double> {
  static std::string kind() { return "a number"; }
  static Json write(double number) { return number; }
  static bool read(const Json& json, double& number) {
    if (json.is_number()) number = json.get<double>();
    return json.is_number();
  }
};

template <>
struct Codec<int> {
  static std::string kind() { return "a whole number"; }
  static Json write(int number) { return number; }
  static bool read(const Json& json, int& number) {
    double real = 0;
    if (!Codec<double>::read(json, real) || real != std::floor(real) ||
        std::abs(real) > std::numeric_limits<int>::max()) {
      return false;
    }
    number = static_cast<int>(real);
    return true;
  }
};

template <>
struct Codec<std::string> {
  static std::string kind() { return "text"; }
  static Json write(const std::string& text) { return text; }
  static bool read(const Json& json, std::string& text) {
    if (!json.is_string() && !json.is_number_unsigned()) return false;
    text = json.is_string() ? json.get<std::string>() : json.dump();  // A sequence's number.
    return true;
  }
};

template <class T>
struct Codec<std::vector<T>> {
  static std::string kind() { return "a list, each item " + Codec<T>::kind(); }
  static Json write(const std::vector<T>& list) { return list; }
  static bool read(const Json& json, std::vector<T>& list) {
    list.clear();
    if (!json.is_array()) return Codec<T>::read(json, list.emplace_back());
    return std::all_of(json.begin(), json.end(),
                       [&](const Json& item) { return Codec<T>::read(item, list.emplace_back()); });
  }
};

template <>
struct Codec<Eigen::Vector3d> {
  static std::string kind() { return "three numbers"; }
  static Json write(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }
  static bool read(const Json& json, Eigen::Vector3d& vector) {
    std::vector<double> numbers;
    if (!Codec<std::vector<double>>::read(json, numbers) || numbers.size() != 3) return false;
    vector = {numbers[0], numbers[1], numbers[2]};
    return true;
  }
};

template <>
struct Codec<Pose> {
  static std::string kind() { return "a 4x4 or 3x4 matrix, row by row"; }

  static Json write(const Pose& pose) {
    Json rows;
    for (int r = 0; r < 4; ++r) rows.push_back({pose(r, 0), pose(r, 1), pose(r, 2), pose(r, 3)});
    return rows;
  }

  static bool read(const Json& json, Pose& pose) {
    std::vector<std::vector<double>> rows;
    if (!Codec<decltype(rows)>::read(json, rows)) return false;
    std::vector<double> numbers;
    for (const std::vector<double>& row : rows) {
      if (row.size() != 4 && rows.size() < 12) return false;
      numbers.insert(numbers.end(), row.begin(), row.end());
    }
    if (numbers.size() != 12 && numbers.size() != 16) return false;
    pose.setIdentity();
    for (int i = 0; i < std::ssize(numbers); ++i) pose(i / 4, i % 4) = numbers[i];
    return true;
  }
};

template <class T>
struct Codec<std::optional<T>> {
  static std::string kind() { return Codec<T>::kind() + ", or null"; }
  static Json write(const std::optional<T>& value) {
    return value ? Codec<T>::write(*value) : Json();
  }
  static bool read(const Json& json, std::optional<T>& value) {
    value.reset();
    return json.is_null() || Codec<T>::read(json, value.emplace());
  }
};

template <class Pointer>
using CodecOf = Codec<std::remove_pointer_t<Pointer>>;

bool has_comma_between_digits(std::string_view text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && io::is_digit(text[i - 1]) && io::is_digit(text[i + 1])) return true;
  }
  return false;
}

}  // namespace

Json meant_by(const Json& value) {
  if (value.is_array()) {
    Json items = Json::array();
    for (const Json& item : value) items.push_back(meant_by(item));
    return items;
  }
  if (!value.is_string()) return value;
  const auto& text = value.get_ref<const std::string&>();
  const std::string word = io::to_lower(io::trimmed(text));
  if (word == "auto") return nullptr;
  if (word == "on" || word == "yes") return true;
  if (word == "off" || word == "no") return false;
  // Also spellings that JSON lacks: ".5", "007".
  if (const std::optional<double> number = io::parse_whole<double>(word)) return *number;
  try {
    const bool bare_list = !word.starts_with('[') && word.find(',') != std::string::npos;
    return parse_json(bare_list ? "[" + word + "]" : word, "");
  } catch (const InputError&) {
    return value;
  }
}

Json value_json(const Setting& setting) {
  return std::visit([](auto* value) { return CodecOf<decltype(value)>::write(*value); },
                    setting.value);
}

std::string kind_of(const Setting& setting) {
  return std::visit([](auto* value) { return CodecOf<decltype(value)>::kind(); }, setting.value);
}

void assign(const Setting& setting, const Json& value) {
  Json meant = value;
  if (!std::holds_alternative<std::string*>(setting.value)) {
    meant = meant_by(value);
  } else if (value.is_string()) {
    for (const std::string& choice : setting.choices) {
      if (io::to_lower(choice) == io::to_lower(io::trimmed(value.get<std::string>())))
        meant = choice;
    }
  }
  const auto store = [&](auto* target) { return CodecOf<decltype(target)>::read(meant, *target); };
  if (!std::visit(store, setting.value)) {
    const std::string given = json_line(value);
    throw InputError(
        fmt::format("setting {}: cannot take {}; give {}{}", setting.key, io::printable(given),
                    kind_of(setting),
                    has_comma_between_digits(given) ? " (write decimal points, not commas)" : ""));
  }
  validate(setting);
}

}  // namespace rvoxel
