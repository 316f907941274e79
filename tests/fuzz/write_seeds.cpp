// Writes the seeds of each fuzz target into a folder of its name.

#include <fstream>
#include <iostream>
#include <random>

#include "fuzz/seeds.hpp"

namespace rvoxel::test {

std::string start_of_file(const std::filesystem::path& path, std::size_t bytes) {
  std::string start(bytes, '\0');
  std::ifstream file(path, std::ios::binary);
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  return start;
}

namespace {

/// The same on every machine. libFuzzer's own changes are not, even with a fixed seed, since they
/// follow a coverage that varies with addresses and threads.
Seeds damaged_copies(const Seeds& seeds, std::mt19937 random) {
  constexpr int kCopies = 20;
  Seeds copies;
  for (const Seed& seed : seeds) {
    for (int copy = 0; copy < kCopies; ++copy) {
      std::string& bytes = copies.emplace_back(seed).bytes;
      for (int change = 0; change <= copy % 4; ++change) {
        const std::size_t place = random() % bytes.size();
        bytes[place] =
            static_cast<char>(random() % 2 == 0 ? random() : bytes[random() % bytes.size()]);
      }
      if (copy % 5 == 0) bytes.resize(random() % bytes.size());
    }
  }
  return copies;
}

void write_seeds(const Seeds& seeds, const std::filesystem::path& folder, const std::string& name) {
  for (int count = 0; auto [target, bytes] : seeds) {
    if (target == "recording" && bytes.starts_with("@@ ")) bytes.pop_back();  // No file follows.
    create_directories(folder / target);
    std::ofstream(folder / target / (name + std::to_string(count++)), std::ios::binary) << bytes;
  }
}

}  // namespace
}  // namespace rvoxel::test

int main(int argc, char** argv) {
  using namespace rvoxel::test;
  if (argc != 2 && argc != 3) {
    std::cerr << "usage: fuzz_seeds FOLDER [REAL_DATA]\n";
    return 2;
  }
  const Seeds made_up = made_up_seeds();
  write_seeds(made_up, argv[1], "made_up");
  write_seeds(damaged_copies(made_up, std::mt19937(1)), argv[1], "damaged");
  if (argc == 3) write_seeds(real_seeds(argv[2]), argv[1], "real");
  return 0;
}
