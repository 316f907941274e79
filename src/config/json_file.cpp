#include "config/json_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <rvoxel/core/error.hpp>
#include <set>
#include <vector>

#include "config/json_slips.hpp"
#include "io/text/text_file.hpp"
#include "io/text/words.hpp"

namespace rvoxel {
namespace {

/// An ordered object finds a key by linear search, so that building one takes quadratic time.
constexpr std::size_t kMaxObjectKeys = 10'000;
constexpr std::size_t kMaxValues = 500'000;

/// A first pass that builds nothing, so that a file past the limits costs little to refuse.
class StructureCheck : public nlohmann::json_sax<nlohmann::ordered_json> {
 public:
  StructureCheck(std::string_view text, const std::string& origin) : text_(text), origin_(origin) {}

  bool null() override { return count_value(); }
  bool boolean(bool /*value*/) override { return count_value(); }
  bool number_integer(number_integer_t /*value*/) override { return count_value(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count_value(); }
  bool number_float(double /*value*/, const std::string& /*text*/) override {
    return count_value();
  }
  bool string(std::string& /*value*/) override { return count_value(); }
  bool binary(binary_t& /*value*/) override { return count_value(); }
  bool start_object(std::size_t /*size*/) override { return enter(); }
  bool start_array(std::size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(std::string& name) override {
    if (!keys_by_level_.back().insert(name).second) {
      refuse(fmt::format("the key '{}' stands twice in one object; keep one", io::printable(name)));
    }
    return within(keys_by_level_.back().size(), kMaxObjectKeys, "keys in one object");
  }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/,
                   const nlohmann::ordered_json::exception& error) override {
    if (const auto cause = decimal_comma_at(text_, bytes_read)) refuse(*cause);
    const std::string_view what = error.what();  // "[json.exception.<id>] <place and cause>"
    refuse(io::printable(what.substr(what.find(']') + 2), 300) +
           "; write JSON in UTF-8, with double quotes, decimal points and no comma after the last "
           "item");
  }

 private:
  bool count_value() { return within(++values_, kMaxValues, "values"); }

  bool enter() {
    keys_by_level_.emplace_back();
    return within(keys_by_level_.size(), kMaxJsonDepth, "levels of nesting") && count_value();
  }

  bool leave() {
    keys_by_level_.pop_back();
    return true;
  }

  bool within(std::size_t count, std::size_t limit, const char* what) const {
    if (count <= limit) return true;
    refuse(fmt::format("has more than {} {}; check that this is the right file", limit, what));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(origin_ + ": " + cause);
  }

  std::string_view text_;
  const std::string& origin_;
  std::vector<std::set<std::string>> keys_by_level_;
  std::size_t values_ = 0;
};

void check_format_version(const nlohmann::ordered_json& json, int newest,
                          const std::string& origin) {
  for (const auto& [key, version] : json.items()) {
    if (io::to_lower(key) != "format_version" || version == "1") continue;
    if (!version.is_number() || version < 1) {
      throw InputError(
          fmt::format("{}: format_version is not a version number; write {}", origin, newest));
    }
    if (version > newest) {
      throw InputError(fmt::format(
          "{}: has format_version {}, and this rvoxel reads up to {}; use a newer rvoxel", origin,
          version.dump(), newest));
    }
  }
}

}  // namespace

nlohmann::ordered_json parse_json(std::string_view text, const std::string& origin) {
  StructureCheck check(text, origin);
  nlohmann::ordered_json::sax_parse(text, &check, nlohmann::ordered_json::input_format_t::json,
                                    /*strict=*/true, /*ignore_comments=*/true);
  return nlohmann::ordered_json::parse(text, nullptr, /*allow_exceptions=*/true,
                                       /*ignore_comments=*/true);
}

nlohmann::ordered_json read_json_file(const std::filesystem::path& path, int newest_version) {
  std::string text = io::read_text_file(path, kMaxJsonBytes);
  if (text.find_first_not_of(" \t\r\n") == std::string::npos) {
    throw InputError(path.string() + ": is empty; write one JSON object, in braces");
  }
  blank_out_title(text, path.string());
  nlohmann::ordered_json json = parse_json(text, path.string());
  if (!json.is_object()) {
    throw InputError(fmt::format("{}: holds a JSON {}; write one object, in braces", path.string(),
                                 json.type_name()));
  }
  check_format_version(json, newest_version, path.string());
  return json;
}

}  // namespace rvoxel
