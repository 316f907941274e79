#pragma once

#include <filesystem>

namespace rvoxel {

/// An exclusive lock that the system drops when its holder ends, however that happens.
class FileLock {
 public:
  /// `path` is a folder that exists, or a file, which is created.
  explicit FileLock(const std::filesystem::path& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  /// False while another process holds it. True on a file system that has no locks.
  bool try_acquire() const;

 private:
  int descriptor_;
};

}  // namespace rvoxel
