#pragma once

#include <string>
#include <string_view>

namespace rvoxel::io {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// ASCII letters only, whatever the locale.
std::string to_lower(std::string_view text);

/// What identifies a name however it was typed: its letters in lower case and its digits, up to
/// any bracket. "#Time Stamp [ns]" gives "timestamp".
std::string name_key(std::string_view name);

/// Text from a file, made fit for a message: short, and without control or stray bytes.
std::string printable(std::string_view text, std::size_t max_bytes = 60);

}  // namespace rvoxel::io
