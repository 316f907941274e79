#include "sweep/plan/digest.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

namespace rvoxel::sweep {
namespace {

std::string listing_line(const std::filesystem::path& file) {
  std::error_code ignored;
  return fmt::format("{} {} {}", file.string(), file_size(file, ignored),
                     last_write_time(file, ignored).time_since_epoch().count());
}

}  // namespace

Digest& Digest::add(std::string_view bytes) {
  constexpr std::uint64_t kPrime = 0x100000001b3;
  for (const unsigned char byte : bytes) state_ = (state_ ^ byte) * kPrime;
  state_ = (state_ ^ bytes.size()) * kPrime;
  return *this;
}

Digest& Digest::add_content(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string block(std::size_t{1} << 16, '\0');
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    add({block.data(), static_cast<std::size_t>(stream.gcount())});
  }
  return *this;
}

Digest& Digest::add_listing(const std::filesystem::path& path,
                            const std::filesystem::path& ignored) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (!is_directory(path, error)) return add(listing_line(path));
  std::set<std::string> lines;
  constexpr int kDeepest = 2;  // Enough for every data set, and an end to loops of links.
  fs::recursive_directory_iterator entry(path, fs::directory_options::follow_directory_symlink,
                                         error);
  for (; entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (!entry->is_directory(error)) {
      lines.insert(listing_line(entry->path()));
    } else if (entry.depth() >= kDeepest || equivalent(entry->path(), ignored, error)) {
      entry.disable_recursion_pending();
    }
  }
  for (const std::string& line : lines) add(line);
  return *this;
}

std::string Digest::text() const {
  return fmt::format("{:016x}", state_);
}

}  // namespace rvoxel::sweep
