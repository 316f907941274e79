#include "config/json_slips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "config/setting_line.hpp"
#include "io/text/words.hpp"

namespace rvoxel {
namespace {

constexpr std::string_view kFence = "```";

std::ptrdiff_t line_number_at(std::string_view text, std::size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

std::size_t line_end_from(std::string_view text, std::size_t offset) {
  return std::min(text.find_first_of("\r\n", offset), text.size());
}

/// The text's size if nothing else follows.
std::size_t past_blanks_and_comments(std::string_view text, std::size_t offset) {
  while (true) {
    offset = std::min(text.find_first_not_of(" \t\r\n", offset), text.size());
    if (text.substr(offset).starts_with("//")) {
      offset = line_end_from(text, offset);
    } else if (text.substr(offset).starts_with("/*")) {
      offset = std::min(text.find("*/", offset + 2), text.size() - 2) + 2;
    } else {
      return offset;
    }
  }
}

void blank_out_closing_fence(std::string& text) {
  const std::size_t fence = text.find(kFence, text.rfind('}'));
  if (fence != std::string::npos) text.replace(fence, kFence.size(), kFence.size(), ' ');
}

}  // namespace

void blank_out_title(std::string& text, const std::string& origin) {
  const std::size_t last_brace = text.rfind('{');
  if (last_brace == std::string::npos) return;
  for (std::size_t start = past_blanks_and_comments(text, 0);
       start < last_brace && text[start] != '{'; start = past_blanks_and_comments(text, start)) {
    const std::string line = text.substr(start, line_end_from(text, start) - start);
    const bool opens_list = line.starts_with('[') && line.find(']') >= line.find('{');
    if (opens_list) return;
    if (looks_like_setting(line)) {
      throw InputError(fmt::format(
          "{}: line {}: '{}' stands before the opening brace, and may be more than a title; move "
          "it inside the braces, or put // before it",
          origin, line_number_at(text, start), io::printable(line)));
    }
    text.replace(start, line.size(), line.size(), ' ');
    if (line.starts_with(kFence)) blank_out_closing_fence(text);
  }
}

std::optional<std::string> decimal_comma_at(std::string_view text, std::size_t bytes_read) {
  constexpr std::string_view kNumberCharacters = "0123456789+-eE";
  if (bytes_read == 0 || bytes_read > text.size() || !io::is_digit(text[bytes_read - 1]))
    return std::nullopt;
  text = text.substr(0, text.find_first_not_of(kNumberCharacters, bytes_read));
  const std::size_t comma = text.find_last_not_of(kNumberCharacters);
  if (comma == std::string_view::npos || comma == 0 || comma + 1 == text.size() ||
      text[comma] != ',' || !io::is_digit(text[comma - 1]) || !io::is_digit(text[comma + 1])) {
    return std::nullopt;
  }
  const std::size_t start = text.find_last_not_of(kNumberCharacters, comma - 1) + 1;
  return fmt::format(
      "line {}: '{}' has a comma in a number, where JSON ends the value; write decimal points, as "
      "in 0.5, and nothing between thousands",
      line_number_at(text, comma), io::printable(text.substr(start)));
}

}  // namespace rvoxel
