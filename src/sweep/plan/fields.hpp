#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace rvoxel::sweep {

/// Typed access to a JSON object that a user wrote. Keys may be in any letter case, numbers may be
/// in quotes, and a null is the same as no key. A wrong type is an InputError that names the place
/// and the key.
class Fields {
 public:
  using Json = nlohmann::ordered_json;

  /// `object` must outlive this. `place` starts every message.
  Fields(const Json& object, std::string place);

  const Json* find(const std::string& key);
  std::optional<std::string> text(const std::string& key);
  std::optional<double> number(const std::string& key);
  std::optional<int> count(const std::string& key);
  std::optional<bool> flag(const std::string& key);

  /// The items of a list. A single value is a list of one, and no key a list of none.
  std::vector<const Json*> list(const std::string& key);
  std::vector<std::string> texts(const std::string& key);

  /// The members of an object; none without the key.
  std::vector<std::pair<std::string, const Json*>> members(const std::string& key);

  /// Refuses any key that was not asked for, so that a slip cannot pass unnoticed.
  void refuse_others() const;

  [[noreturn]] void refuse(const std::string& cause) const;

  /// A string as it is, any other value as JSON.
  static std::string as_text(const Json& value);
  int as_count(const std::string& key, const Json& value) const;

  const std::string& place() const { return place_; }

 private:
  [[noreturn]] void refuse_type(const std::string& key, const Json& value, const char* kind) const;

  const Json& object_;
  std::string place_;
  std::set<std::string> asked_;
};

}  // namespace rvoxel::sweep
