// Writes the seeds of each fuzz target into a folder of its name.

#include <fstream>
#include <iostream>

#include "fuzz/seeds.hpp"
#include "support/output_file.hpp"

std::string rvoxel::test::start_of_file(const std::filesystem::path& path, std::size_t bytes) {
  std::string start(bytes, '\0');
  std::ifstream file(path, std::ios::binary);
  start.resize(file.read(start.data(), std::ssize(start)).gcount());
  return start;
}

int main(int argc, char** argv) {
  if (argc != 2 && argc != 3) {
    std::cerr << "usage: fuzz_seeds FOLDER [REAL_DATA]\n";
    return 2;
  }
  const auto write = [&](const rvoxel::test::Seeds& seeds, const std::string& name) {
    for (int count = 0; auto [target, bytes] : seeds) {
      if (target == "recording" && bytes.starts_with("@@ ")) bytes.pop_back();  // No file follows.
      rvoxel::write_file(std::filesystem::path(argv[1]) / target / (name + std::to_string(count++)),
                         bytes);
    }
  };
  write(rvoxel::test::made_up_seeds(), "made_up");
  if (argc == 3) write(rvoxel::test::real_seeds(argv[2]), "real");
  return 0;
}
