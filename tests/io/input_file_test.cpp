#include "io/input_file.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/files.hpp"

namespace rvoxel::test {
namespace {

// Some distances between the two take a detour, for speed.
TEST(InputFile, ReadsTheSameBytesWhereverTheTargetLiesInItsPage) {
  std::mt19937 random(1);
  std::string content(300'001, '\0');
  for (char& byte : content) byte = static_cast<char>(random());
  const TempDir folder;
  const std::filesystem::path path = folder.write("bytes", content);

  constexpr std::size_t kPage = 4096;
  std::string room(content.size() + 3 * kPage, '\0');
  const std::size_t page_start = kPage - reinterpret_cast<std::uintptr_t>(room.data()) % kPage;
  for (const std::size_t lead : {0, 1, 16, 31, 32, 40}) {
    for (const std::size_t wanted : {100, 129, 131'072 + 64, 300'001, 300'500}) {
      room.assign(room.size(), '#');
      const std::span target = std::span(room).subspan(page_start + lead, wanted);
      io::InputFile file(path);
      EXPECT_TRUE(std::string_view(target.data(), file.read(target)) == content.substr(0, wanted));
      EXPECT_TRUE(std::string_view(target.data(), file.read_at(10, target)) ==
                  content.substr(10, wanted));
      EXPECT_EQ(room.find_first_not_of('#', page_start + lead + wanted), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace rvoxel::test
