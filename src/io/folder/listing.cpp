#include "io/folder/listing.hpp"

#include <algorithm>
#include <numeric>
#include <rvoxel/core/error.hpp>

#include "io/text/numbers.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// Removes the number that `text` begins with, and returns it without its leading zeros.
std::string_view take_number(std::string_view& text) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::size_t begin = std::min(text.find_first_not_of('0'), end);
  const std::string_view number = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return number;
}

}  // namespace

std::string ending_of(const std::filesystem::path& path) {
  return to_lower(path.extension().string());
}

bool is_folder(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored);
}

bool is_present(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

bool naturally_before(std::string_view a, std::string_view b) {
  const bool plainly_before = a < b;
  while (!a.empty() && !b.empty()) {
    if (is_digit(a[0]) && is_digit(b[0])) {
      const std::string_view x = take_number(a);
      const std::string_view y = take_number(b);
      if (x != y) return x.size() != y.size() ? x.size() < y.size() : x < y;
    } else {
      if (a[0] != b[0]) return a[0] < b[0];
      a.remove_prefix(1);
      b.remove_prefix(1);
    }
  }
  return a.empty() && b.empty() ? plainly_before : a.empty();
}

Paths list_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::vector<std::string> names;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::string name = entry->path().filename().string();
    if (!name.starts_with('.')) names.push_back(std::move(name));
  }
  if (error) {
    throw InputError(folder.string() + ": the folder cannot be read (" + error.message() +
                     "); check the path and its permissions");
  }
  std::ranges::sort(names, naturally_before);
  Paths entries;
  entries.reserve(names.size());
  for (const std::string& name : names) entries.push_back(folder / name);
  return entries;
}

Paths with_commonest_ending(const Paths& entries, std::initializer_list<std::string_view> endings) {
  Paths most;
  for (const std::string_view ending : endings) {
    Paths files;
    std::ranges::copy_if(entries, std::back_inserter(files),
                         [&](const auto& path) { return ending_of(path) == ending; });
    if (files.size() > most.size()) most = std::move(files);
  }
  return most;
}

std::vector<std::size_t> rows_of(const Paths& files, std::size_t rows) {
  std::vector<std::size_t> places(files.size());
  std::iota(places.begin(), places.end(), 0);
  if (rows == files.size()) return places;
  std::vector<std::size_t> numbers;
  for (const std::filesystem::path& file : files) {
    const std::optional<std::size_t> number = parse_whole<std::size_t>(file.stem().string());
    if (!number) return places;
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace rvoxel::io
