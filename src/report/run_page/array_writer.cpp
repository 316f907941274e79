#include "report/run_page/array_writer.hpp"

#include <fmt/format.h>

#include <array>
#include <cstring>

namespace rvoxel::report {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{1} << 16;

/// The two base64 digits of each 12 bits.
constexpr auto kDigitPairs = [] {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<std::array<char, 2>, 4096> pairs = {};
  for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i] = {kDigits[i / 64], kDigits[i % 64]};
  return pairs;
}();

}  // namespace

void ArrayWriter::open(std::string_view name, std::string_view kind, std::size_t bits) {
  sink_(fmt::format(R"(<script type="text/plain" data-name="{}" data-type="{}{}Array">)", name,
                    kind, bits));
}

void ArrayWriter::append(std::span<const std::byte> bytes) {
  waiting_.insert(waiting_.end(), bytes.begin(), bytes.end());
  if (waiting_.size() < kPieceBytes) return;
  encode(waiting_.size() / 3 * 3);
  sink_(text_);
}

void ArrayWriter::close() {
  const std::size_t padding = (3 - waiting_.size() % 3) % 3;
  waiting_.resize(waiting_.size() + padding);
  encode(waiting_.size());
  text_.replace(text_.size() - padding, padding, padding, '=');
  sink_(text_ += "</script>\n");
}

// Moves the first `count` bytes, a multiple of three, into the text.
void ArrayWriter::encode(std::size_t count) {
  text_.resize(count / 3 * 4);
  const std::byte* in = waiting_.data();
  for (char *out = text_.data(), *end = out + text_.size(); out != end; in += 3, out += 4) {
    const unsigned bits = std::to_integer<unsigned>(in[0]) << 16 |
                          std::to_integer<unsigned>(in[1]) << 8 | std::to_integer<unsigned>(in[2]);
    std::memcpy(out, kDigitPairs[bits >> 12].data(), 2);
    std::memcpy(out + 2, kDigitPairs[bits & 4095].data(), 2);
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace rvoxel::report
