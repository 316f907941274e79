#include "clouds/saved_scans.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>
#include <utility>

#include "io/input_file.hpp"
#include "io/survey/cloud_writer.hpp"
#include "io/text/words.hpp"
#include "io/trajectory/writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::clouds {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> entries_of(const fs::path& folder) {
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

bool is_saved_scan(const fs::path& file) {
  return file.extension() == ".pcd" && std::ranges::all_of(file.stem().string(), io::is_digit) &&
         io::first_bytes(file).starts_with(io::kOwnPcdStart);
}

}  // namespace

SavedScans::SavedScans(fs::path folder, bool overwrite)
    : folder_(std::move(folder)), draft_(folder_ / "scans.partial"), is_new_(!exists(folder_)) {
  make_folder(folder_);
  std::vector<fs::path> entries = entries_of(folder_);
  std::erase(entries, draft_);
  replaces_earlier_ = !entries.empty();
  const auto scans = std::ranges::count_if(entries, is_saved_scan);
  const int lists =
      (exists(folder_ / "times.txt") ? 1 : 0) + (exists(folder_ / "poses.tum") ? 1 : 0);
  if (replaces_earlier_ && (scans == 0 || scans + lists != std::ssize(entries))) {
    throw InputError(folder_.string() + ": holds other files; give --save-scans a new folder");
  }
  if (replaces_earlier_ && !overwrite) {
    throw InputError(folder_.string() +
                     ": holds saved scans; add --overwrite to replace them, or give --save-scans a "
                     "new folder");
  }
  remove_all(draft_);  // That of a run that was killed.
  make_folder(draft_);
}

SavedScans::~SavedScans() {
  std::error_code ignored;
  remove_all(draft_, ignored);
  if (is_new_) remove(folder_, ignored);  // Only if it is empty.
}

void SavedScans::add(const PlacedScan& scan) {
  const std::vector<Point> points(scan.points.begin(), scan.points.end());
  RecordFile(draft_ / fmt::format("{:06}.pcd", count_++)).write(io::pcd_bytes(points));
  const std::string row = io::tum_row({scan.time_ns, scan.T_world_lidar});
  times_ += row.substr(0, row.find(' ')) + '\n';
  poses_ += row;
}

void SavedScans::finish() {
  write_file(draft_ / "times.txt", times_);
  write_file(draft_ / "poses.tum", poses_);
  for (const fs::path& file : entries_of(folder_)) {
    if (is_saved_scan(file)) remove(file);
  }
  for (const fs::path& file : entries_of(draft_)) move_file(file, folder_ / file.filename());
}

}  // namespace rvoxel::clouds
