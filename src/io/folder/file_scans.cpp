#include "io/folder/file_scans.hpp"

namespace rvoxel::io {

bool FileScans::next(Scan& scan) {
  if (next_ == files_.size()) return false;
  scan.time_ns = times_ns_[next_];
  read(next_, files_[next_], scan);
  ++next_;
  return true;
}

bool FileScans::skip() {
  if (next_ == files_.size()) return false;
  first_ = ++next_;
  return true;
}

std::optional<Trajectory> FileScans::ground_truth() const {
  if (next_ == first_) return std::nullopt;
  Trajectory part;
  part.has_rotations = truth_.has_rotations;
  for (const StampedPose& pose : truth_.poses) {
    const bool in_order = part.poses.empty() || pose.time_ns > part.poses.back().time_ns;
    if (in_order && pose.time_ns >= times_ns_[first_] && pose.time_ns <= times_ns_[next_ - 1]) {
      part.poses.push_back(pose);
    }
  }
  if (part.poses.empty()) return std::nullopt;
  return part;
}

void FileScans::read(std::size_t /*index*/, const std::filesystem::path& file, Scan& scan) {
  reader_.read(file, scan);
}

}  // namespace rvoxel::io
