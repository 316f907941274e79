#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/text/text_file.hpp"

namespace rvoxel::io {

struct Line {
  std::string_view text;  ///< Without its line end.
  std::size_t number = 0;
  bool terminated = true;  ///< False for a last line without a line end, which may be cut short.
};

/// Streams the lines of a text file, whether they end in LF, CRLF or CR.
class LineReader {
 public:
  explicit LineReader(const std::filesystem::path& path) : file_(path) {}

  /// False at the end. The text lasts until the next call.
  bool next(Line& line);

  const std::filesystem::path& path() const { return file_.path(); }

 private:
  std::size_t find_line_end();
  bool refill();

  TextFile file_;
  std::string buffer_;
  std::size_t begin_ = 0;
  std::size_t next_feed_ = 0;  ///< Remembered, as a file with CR alone has none to find.
  std::size_t lines_ = 0;
};

/// Throws the InputError "PATH, line N: PROBLEM".
[[noreturn]] void refuse_line(const std::filesystem::path& path, std::size_t line,
                              std::string_view problem);

}  // namespace rvoxel::io
