#include "io/formats.hpp"

#include "io/folder/scan_folder.hpp"
#include "io/kitti/odometry_sequence.hpp"
#include "io/kitti/raw_drive.hpp"

namespace rvoxel::io {

Recording open_recording(const std::filesystem::path& path, const InputOptions& options,
                         Findings& findings) {
  if (is_kitti_drive(path)) return open_kitti_drive(path, options, findings);
  Paths scans = scan_files(list_folder(path));
  if (scans.empty()) return open_kitti_sequence(path, options, findings);
  return open_scan_files(std::move(scans), options, findings);
}

}  // namespace rvoxel::io
