// Recordings as a run reads them: bags, Livox CSV, folders of scans and KITTI's layouts.
//
// A line "@@ NAME" begins a file of that name, and the recording is then the folder of these files.
// An input that does not begin with such a line is one file. The files "imu.csv" and "layout"
// stand for --imu and input.bin_layout.

#include <algorithm>
#include <fstream>

#include "fuzz/fuzzing.hpp"
#include "io/fixes/read_fixes.hpp"

namespace rvoxel::fuzz {
namespace {

constexpr std::string_view kNextFile = "\n@@ ";

/// Whether a file of this name is sure to lie inside the folder.
bool is_plain_name(std::string_view name) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~'; };
  return name.size() < 100 && !name.starts_with('/') && name.find("..") == std::string::npos &&
         std::ranges::all_of(name, is_plain);
}

void unpack_files(std::string_view rest, const std::filesystem::path& folder) {
  constexpr int kMostFiles = 30;
  for (int files = 0; files < kMostFiles && rest.starts_with(kNextFile); ++files) {
    rest.remove_prefix(kNextFile.size());
    const std::string_view entry = rest.substr(0, rest.find(kNextFile));
    rest.remove_prefix(entry.size());
    const std::string_view name = entry.substr(0, entry.find('\n'));
    if (name == entry || !is_plain_name(name)) continue;
    std::error_code in_the_way;
    create_directories((folder / name).parent_path(), in_the_way);
    std::ofstream(folder / name, std::ios::binary) << entry.substr(name.size() + 1);
  }
}

/// It is of the same length in each process, so that a run with a fixed seed repeats.
std::filesystem::path new_folder() {
  std::string pattern = std::filesystem::temp_directory_path() / "rvoxel-fuzz-XXXXXX";
  require(mkdtemp(pattern.data()) != nullptr);
  return pattern;
}

void read_all_of(const std::filesystem::path& recording, std::size_t choice) {
  io::InputOptions options;
  options.even_stamps = choice % 2 == 1;
  options.first_scan = choice % 5 == 1 ? 1 : 0;
  std::error_code ignored;
  if (exists(recording / "imu.csv", ignored)) options.imu_file = recording / "imu.csv";
  std::ifstream(recording / "layout") >> options.bin_layout;
  read_or_refuse([&] { read_recording(recording, options); });
  read_or_refuse([&] {
    const char* source = exists(recording / "oxts", ignored) ? "oxts" : "/fix";
    for (const gnss::Fix& fix : io::read_fixes(source, recording).fixes) {
      require(fix.position.allFinite() && fix.sigmas_m.allFinite());
    }
  });
}

}  // namespace

void try_input(std::string_view input) {
  if (!input.starts_with(kNextFile.substr(1))) return read_all_of(as_file(input), input.size());
  static const std::filesystem::path scratch = new_folder();
  // Two levels down, since the readers also look beside and above a recording.
  const std::filesystem::path recording = scratch / "sequences/04";
  create_directories(recording);
  unpack_files("\n" + std::string(input), recording);
  read_all_of(recording, input.size());
  remove_all(scratch);
}

}  // namespace rvoxel::fuzz
