#include "config/similar_keys.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/text/words.hpp"

namespace rvoxel {
namespace {

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

std::string_view without_section(std::string_view key) {
  return key.substr(key.rfind('.') + 1);
}

}  // namespace

std::vector<std::string> similar_keys(std::string_view key, const std::vector<std::string>& known) {
  const std::string name = io::to_lower(io::printable(without_section(key)));
  std::size_t best = name.size() / 4 + 1;
  std::vector<std::string> similar;
  for (const std::string& candidate : known) {
    const std::string other = io::to_lower(without_section(candidate));
    // The commonest slip is to leave the unit off.
    const std::size_t distance = std::min(
        edit_distance(name, other), 1 + edit_distance(name, other.substr(0, other.rfind('_'))));
    if (distance < best) similar.clear();
    if (distance <= best) similar.push_back(candidate);
    best = std::min(best, distance);
  }
  return similar;
}

}  // namespace rvoxel
