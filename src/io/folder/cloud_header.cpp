#include "io/folder/cloud_header.hpp"

#include <fmt/core.h>

#include <rvoxel/core/error.hpp>

#include "io/text/numbers.hpp"
#include "io/text/text_file.hpp"

namespace rvoxel::io {

void refuse_cloud_file(const std::filesystem::path& path, const std::string& cause) {
  throw InputError(
      fmt::format("{}: {}; copy or export this scan again, or remove it", path.string(), cause));
}

HeaderLines::HeaderLines(const std::filesystem::path& path)
    : path_(path), text_(std::size_t{1} << 16, '\0') {
  text_.resize(InputFile(path).read(text_));
  marked_ = is_marked_text(text_);
  if (!marked_) return;
  text_.clear();
  TextFile(path).append_to(text_);
}

Row HeaderLines::next() {
  while (true) {
    const std::size_t end = text_.find('\n', offset_);
    if (end == std::string::npos) refuse("it is cut short in its header, or is no PCD or PLY file");
    line_ = {text_.data() + offset_, end - offset_};
    if (line_.ends_with('\r')) line_.remove_suffix(1);
    offset_ = end + 1;
    ++lines_;
    if (Row words(line_, ' '); words.size() > 0) return words;
  }
}

std::uint32_t HeaderLines::count(const Row& line, std::size_t index) const {
  if (const auto value = parse_whole<std::uint32_t>(line[index])) return *value;
  refuse(fmt::format("{} '{}' is not a count, or is past the limit", printable(line[0]),
                     printable(line[index])));
}

void HeaderLines::require_unmarked() const {
  if (marked_) refuse("its points are binary, but an editor has saved it as text");
}

void HeaderLines::refuse_last_line() const {
  refuse(fmt::format("line {} of its header, '{}', is unknown or out of place", lines_,
                     printable(line_)));
}

}  // namespace rvoxel::io
