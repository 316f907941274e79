#include "config/setting_line.hpp"

#include <algorithm>
#include <string>

#include "config/settings.hpp"
#include "io/text/words.hpp"

namespace rvoxel {
namespace {

/// A line as "word rest" or "word: rest", in lower case, without a list's bullet and without
/// quotes.
struct KeyedLine {
  std::string word;
  std::string rest;
  bool has_colon = false;
  bool has_capitals = false;  ///< In the word, as it was written.
};

KeyedLine split_at_key(std::string_view line) {
  constexpr std::string_view kQuotes = "\"'`* \t";
  const auto skip = [&line](std::string_view characters) {
    line.remove_prefix(std::min(line.find_first_not_of(characters), line.size()));
  };
  skip("- \t");
  skip(kQuotes);
  const std::string_view word = line.substr(0, line.find_first_of(":\"'`* \t"));
  line.remove_prefix(word.size());
  skip(kQuotes);
  const bool has_colon = line.starts_with(':');
  skip(": \t");
  return {io::to_lower(word), std::string(line), has_colon, io::to_lower(word) != word};
}

/// A setting's key, with or without its section.
bool names_setting(const std::string& word) {
  Config config;
  return std::ranges::any_of(settings_of(config), [&](const Setting& setting) {
    const std::string key = io::to_lower(setting.key);
    return key == word || key.ends_with("." + word);
  });
}

/// Nothing, one word or a list, perhaps before a comment. Prose has blanks between its words.
bool looks_like_value(std::string_view text) {
  if (text.starts_with("//")) return false;  // The rest of a web address.
  text = io::trimmed(text.substr(0, std::min(text.find(" #"), text.find(" //"))));
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (io::is_blank(text[i]) && text[i - 1] != ',' && !io::is_blank(text[i - 1])) return false;
  }
  return true;
}

}  // namespace

bool looks_like_setting(std::string_view line) {
  if (line.find_first_of("{}=") != std::string::npos || line.find("\":") != std::string::npos) {
    return true;
  }
  const bool is_flag =
      line.size() > 2 && line.starts_with("--") && line[2] >= 'a' && line[2] <= 'z';
  if (is_flag) return true;

  const KeyedLine keyed = split_at_key(line);
  if (keyed.word.empty() || keyed.word.front() < 'a' || keyed.word.front() > 'z') return false;
  const bool is_known = names_setting(keyed.word);
  // "map.seed" and "voxel_size_m" are no words of a title, but "Method" and "Sequence" may be.
  if (is_known && keyed.word.find_first_of("._") != std::string::npos) return true;
  // A word in lower case may be a key that is misspelt, or one of another kind of file.
  return keyed.has_colon && (is_known || !keyed.has_capitals) && looks_like_value(keyed.rest);
}

}  // namespace rvoxel
