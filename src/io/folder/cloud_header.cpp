#include "io/folder/cloud_header.hpp"

#include <fmt/format.h>

#include "io/damage.hpp"
#include "io/text/numbers.hpp"
#include "io/text/text_file.hpp"

namespace rvoxel::io {

void refuse_cloud_file(const std::filesystem::path& path, const std::string& cause, CloudUse use) {
  throw DamageError(
      fmt::format("{}: {}; copy or export this {}", path.string(), cause,
                  use == CloudUse::kScan ? "scan again, or remove it" : "file again"));
}

HeaderLines::HeaderLines(const std::filesystem::path& path, CloudUse use)
    : path_(path), use_(use), text_(std::size_t{1} << 16, '\0') {
  text_.resize(InputFile(path).read(text_));
  saved_as_text_ = is_marked_text(text_);
  if (text_.starts_with(kUtf8Mark)) {
    offset_ = kUtf8Mark.size();
  } else if (saved_as_text_) {
    text_.clear();
    TextFile(path).append_to(text_);
  }
}

Row HeaderLines::next() {
  while (true) {
    const std::size_t end = text_.find_first_of("\r\n", offset_);
    if (end == std::string::npos) refuse("it is cut short in its header, or is no PCD or PLY file");
    line_ = {text_.data() + offset_, end - offset_};
    offset_ = end + (text_.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    if (text_[offset_ - 1] == '\r') saved_as_text_ = true;
    ++lines_;
    if (Row words(line_, ' '); words.size() > 0) return words;
  }
}

std::uint32_t HeaderLines::count(const Row& line, std::size_t index) const {
  if (const auto value = parse_whole<std::uint32_t>(line[index])) return *value;
  refuse(fmt::format("{} '{}' is not a count, or is past the limit", printable(line[0]),
                     printable(line[index])));
}

void HeaderLines::require_binary_intact() const {
  if (saved_as_text_) refuse("its points are binary, but an editor has saved it as text");
}

void HeaderLines::refuse_last_line() const {
  refuse(fmt::format("line {} of its header, '{}', is unknown or out of place", lines_,
                     printable(line_)));
}

}  // namespace rvoxel::io
