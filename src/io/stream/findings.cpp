#include "io/stream/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"

namespace rvoxel::io {

void Findings::note(const std::string& text) {
  constexpr std::size_t kMaxNotes = 100;
  std::vector<std::string>& notes = info_.notes;
  if (notes.size() < kMaxNotes && std::ranges::count(notes, text) == 0) notes.push_back(text);
}

void Findings::warn(const std::string& subject, const std::string& text) {
  entry(subject, text);
}

void Findings::count(const std::string& what, const std::string& first, std::size_t more) {
  Entry& tally = entry(what, first);
  tally.count += more;
  info_.warnings[tally.line] = fmt::format("{}: {}; the first {}", what, tally.count, tally.first);
}

Findings::Entry& Findings::entry(const std::string& subject, const std::string& first) {
  const auto [place, is_new] =
      entries_.try_emplace(subject, Entry{info_.warnings.size(), 0, first});
  if (is_new) info_.warnings.push_back(first);
  return place->second;
}

std::string stamp_text(TimeNs time_ns) {
  return fmt::format("{:.6f} s", to_seconds(time_ns));
}

}  // namespace rvoxel::io
