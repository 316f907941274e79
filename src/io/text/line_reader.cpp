#include "io/text/line_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "io/limits.hpp"

namespace rvoxel::io {

bool LineReader::next(Line& line) {
  std::size_t end = find_line_end();
  // One character beyond the line end is needed to tell CRLF from CR.
  while (end + 1 >= buffer_.size()) {
    const bool more = refill();
    end = find_line_end();
    if (!more) break;
  }
  if (begin_ == buffer_.size()) return false;
  const std::string_view text = buffer_;
  line = {text.substr(begin_, end - begin_), ++lines_, end < text.size()};
  begin_ = std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size());
  return true;
}

std::size_t LineReader::find_line_end() {
  const std::string_view text = buffer_;
  if (next_feed_ <= begin_) next_feed_ = std::min(text.find('\n', begin_), text.size());
  const std::size_t end = std::min(text.substr(0, next_feed_).find('\r', begin_), next_feed_);
  if (end - begin_ > kMaxLineBytes) {
    refuse_line(path(), lines_ + 1,
                fmt::format("longer than the limit of {} MiB; check that this is the right file",
                            kMaxLineBytes / kMiB));
  }
  return end;
}

bool LineReader::refill() {
  buffer_.erase(0, begin_);
  begin_ = 0;
  next_feed_ = 0;
  return file_.append_to(buffer_);
}

void refuse_line(const std::filesystem::path& path, std::size_t line, std::string_view problem) {
  throw InputError(fmt::format("{}, line {}: {}", path.string(), line, problem));
}

}  // namespace rvoxel::io
