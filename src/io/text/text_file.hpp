#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/input_file.hpp"

namespace rvoxel::io {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// Streams a text file as UTF-8, without its byte-order mark. UTF-16 is recognised with or without
/// a mark. Bytes of an 8-bit code page pass unchanged: numbers and column names are ASCII.
class TextFile {
 public:
  explicit TextFile(const std::filesystem::path& path) : file_(path) {}

  /// Appends the next piece to `text`. False at the end. Throws InputError for binary content.
  bool append_to(std::string& text);

  const std::filesystem::path& path() const { return file_.path(); }

 private:
  enum class Encoding { kUnknown, kUtf8, kUtf16Little, kUtf16Big };

  std::string_view without_mark(std::string_view bytes);
  void append_utf16(std::string_view bytes, std::string& text);
  void drop_zero_tail(std::string& text, std::size_t start);

  InputFile file_;
  Encoding encoding_ = Encoding::kUnknown;
  std::vector<char> block_ = std::vector<char>(std::size_t{1} << 16);
  char32_t high_surrogate_ = 0;
  std::size_t text_bytes_ = 0;
  std::size_t zero_bytes_ = 0;
};

/// Whether bytes begin with a byte-order mark, or like UTF-16.
bool is_marked_text(std::string_view bytes);

/// The whole of a small text file as UTF-8. Throws InputError, also past `max_bytes`.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace rvoxel::io
