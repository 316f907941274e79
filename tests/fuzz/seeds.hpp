#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rvoxel::test {

/// A first input of a fuzz target, in the form that the target's source describes.
struct Seed {
  std::string target;
  std::string bytes;
};

using Seeds = std::vector<Seed>;

/// One file of a folder, as fuzz_recording takes it.
inline std::string named_file(const std::string& name, const std::string& bytes) {
  return "@@ " + name + "\n" + bytes + "\n";
}

inline std::string with_sensor_file(std::string sensor_file, const std::string& recording) {
  return sensor_file.append(1, '\0').append(recording);
}

/// At most so many bytes. Empty for a file that is not there.
std::string start_of_file(const std::filesystem::path& path, std::size_t bytes = 1 << 20);

/// One or more of each format.
Seeds made_up_seeds();

/// Small pieces of the recordings, trajectories and clouds below a folder.
Seeds real_seeds(const std::filesystem::path& folder);

}  // namespace rvoxel::test
