#include "io/text/text_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

void append_utf8(char32_t code, std::string& text) {
  if (code < 0x80) {
    text.push_back(static_cast<char>(code));
    return;
  }
  const int trailing = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text.push_back(static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing))));
  for (int i = trailing - 1; i >= 0; --i) {
    text.push_back(static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU)));
  }
}

/// Whether the text begins with ASCII characters whose zero half is byte `high` of each pair.
bool begins_like_utf16(std::string_view bytes, std::size_t high) {
  const std::size_t size = std::min<std::size_t>(bytes.size(), 16);
  for (std::size_t i = 0; i < size; ++i) {
    if ((bytes[i] == 0) != (i % 2 == high)) return false;
  }
  return size >= 4;
}

constexpr std::string_view kUtf16LittleMark = "\xFF\xFE";
constexpr std::string_view kUtf16BigMark = "\xFE\xFF";

}  // namespace

bool is_marked_text(std::string_view bytes) {
  return bytes.starts_with(kUtf8Mark) || bytes.starts_with(kUtf16LittleMark) ||
         bytes.starts_with(kUtf16BigMark) || begins_like_utf16(bytes, 0) ||
         begins_like_utf16(bytes, 1);
}

bool TextFile::append_to(std::string& text) {
  std::string_view bytes(block_.data(), file_.read(block_));
  if (bytes.empty()) return false;
  if (encoding_ == Encoding::kUnknown) bytes = without_mark(bytes);
  const std::size_t start = text.size();
  if (encoding_ == Encoding::kUtf8) {
    text.append(bytes);
  } else {
    append_utf16(bytes, text);
  }
  drop_zero_tail(text, start);
  return true;
}

std::string_view TextFile::without_mark(std::string_view bytes) {
  const bool little = bytes.starts_with(kUtf16LittleMark);
  const bool big = bytes.starts_with(kUtf16BigMark);
  encoding_ = Encoding::kUtf8;
  if (little || begins_like_utf16(bytes, 1)) encoding_ = Encoding::kUtf16Little;
  if (big || begins_like_utf16(bytes, 0)) encoding_ = Encoding::kUtf16Big;
  if (little || big) bytes.remove_prefix(2);
  if (encoding_ == Encoding::kUtf8 && bytes.starts_with(kUtf8Mark)) bytes.remove_prefix(3);
  return bytes;
}

void TextFile::append_utf16(std::string_view bytes, std::string& text) {
  const std::size_t high = encoding_ == Encoding::kUtf16Little ? 1 : 0;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const char32_t unit = static_cast<unsigned char>(bytes[i + high]) * 256U +
                          static_cast<unsigned char>(bytes[i + 1 - high]);
    if ((unit & 0xFC00U) == 0xD800) {
      high_surrogate_ = unit;
    } else if ((unit & 0xFC00U) == 0xDC00) {
      append_utf8(0x10000 + ((high_surrogate_ & 0x3FFU) << 10) + (unit & 0x3FFU), text);
    } else {
      append_utf8(unit, text);
    }
  }
}

// A power cut leaves zeros where the end of a file should be. Zeros anywhere else are not text.
void TextFile::drop_zero_tail(std::string& text, std::size_t start) {
  constexpr std::size_t kMaxZeroTailBytes = 256 * kMiB;
  const std::size_t zero = zero_bytes_ > 0 ? start : std::min(text.find('\0', start), text.size());
  text_bytes_ += zero - start;
  zero_bytes_ += text.size() - zero;
  if (zero_bytes_ == 0) return;
  if (text_bytes_ == 0 || zero_bytes_ > kMaxZeroTailBytes ||
      text.find_first_not_of('\0', zero) != std::string::npos) {
    throw InputError(
        fmt::format("{}: binary data after {} bytes of text; give a text file in UTF-8 or UTF-16",
                    path().string(), text_bytes_));
  }
  text.resize(zero);
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  TextFile file(path);
  std::string text;
  while (file.append_to(text)) {
    if (text.size() > max_bytes) {
      throw InputError(
          fmt::format("{}: larger than the limit of {} bytes; check that this is the right file",
                      path.string(), max_bytes));
    }
  }
  return text;
}

}  // namespace rvoxel::io
