#include "run/json_file.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <rvoxel/core/error.hpp>
#include <set>
#include <vector>

#include "io/text/text_file.hpp"
#include "io/text/words.hpp"

namespace rvoxel::run {
namespace {

/// An ordered object finds a key by linear search, so that reading one takes quadratic time.
constexpr std::size_t kMaxObjectKeys = 10'000;

/// Watches the parser, so that it stops before a file that is past the limits costs anything.
class StructureCheck {
 public:
  using Event = nlohmann::ordered_json::parse_event_t;

  explicit StructureCheck(const std::string& origin) : origin_(origin) {}

  bool operator()(int depth, Event event, const nlohmann::ordered_json& parsed) {
    if (depth > kMaxJsonDepth) {
      refuse(fmt::format("nested more than {} levels deep; check that this is the right file",
                         kMaxJsonDepth));
    }
    if (event == Event::object_start) open_objects_.emplace_back();
    if (event == Event::object_end) open_objects_.pop_back();
    if (event == Event::key) add_key(parsed.get<std::string>());
    return true;
  }

 private:
  void add_key(const std::string& key) {
    if (!open_objects_.back().insert(key).second) {
      refuse(fmt::format("the key '{}' stands twice in one object; keep one", io::printable(key)));
    }
    if (open_objects_.back().size() > kMaxObjectKeys) {
      refuse(fmt::format("an object has more than {} keys; check that this is the right file",
                         kMaxObjectKeys));
    }
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(origin_ + ": " + cause);
  }

  const std::string& origin_;
  std::vector<std::set<std::string>> open_objects_;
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
  try {
    return nlohmann::ordered_json::parse(text, StructureCheck(origin), /*allow_exceptions=*/true,
                                         /*ignore_comments=*/true);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view what = error.what();  // "[json.exception.<id>] <place and cause>"
    throw InputError(
        fmt::format("{}: {}; write JSON in UTF-8, with double quotes, decimal points and no comma "
                    "after the last item",
                    origin, io::printable(what.substr(what.find(']') + 2), 300)));
  }
}

nlohmann::ordered_json read_json_file(const std::filesystem::path& path, int newest_version) {
  nlohmann::ordered_json json = parse_json(io::read_text_file(path, kMaxJsonBytes), path.string());
  if (!json.is_object()) {
    throw InputError(fmt::format("{}: holds a JSON {}; write one object, in braces", path.string(),
                                 json.type_name()));
  }
  check_format_version(json, newest_version, path.string());
  return json;
}

}  // namespace rvoxel::run
