#pragma once

#include <filesystem>
#include <string>

#include "clouds/placed_scan.hpp"

namespace rvoxel::clouds {

/// Writes a folder of scans that can be read as a recording: a PCD file for each, `times.txt` and
/// `poses.tum`. Until `finish` they lie in a subfolder, and the scans saved before stay.
class SavedScans {
 public:
  /// Throws InputError unless the folder is new or empty or, with `overwrite`, holds only scans
  /// that were saved like this.
  SavedScans(std::filesystem::path folder, bool overwrite);
  SavedScans(const SavedScans&) = delete;
  SavedScans& operator=(const SavedScans&) = delete;
  ~SavedScans();

  void add(const PlacedScan& scan);
  void finish();

  const std::filesystem::path& folder() const { return folder_; }
  const std::filesystem::path& draft() const { return draft_; }
  bool replaces_earlier() const { return replaces_earlier_; }

 private:
  std::filesystem::path folder_;
  std::filesystem::path draft_;
  bool is_new_ = false;
  bool replaces_earlier_ = false;
  std::size_t count_ = 0;
  std::string times_;
  std::string poses_;
};

}  // namespace rvoxel::clouds
