#pragma once

#include <vector>

#include "io/folder/scan_file.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// Scans that lie in a file each.
class FileScans : public ScanStream {
 public:
  /// `truth` holds poses at some or all of the scans' times, or none.
  FileScans(Paths files, ScanFileReader reader, std::vector<TimeNs> times_ns, Trajectory truth = {})
      : files_(std::move(files)),
        reader_(std::move(reader)),
        times_ns_(std::move(times_ns)),
        truth_(std::move(truth)) {}

  bool next(Scan& scan) final;
  bool skip() final;
  std::optional<Trajectory> ground_truth() const final;

  /// Whether scans have been read, and just one file is left.
  bool is_before_last_file() const { return next_ > first_ && next_ + 1 == files_.size(); }

 protected:
  /// Fills a scan whose `time_ns` is already set.
  virtual void read(std::size_t index, const std::filesystem::path& file, Scan& scan);

 private:
  Paths files_;
  ScanFileReader reader_;
  std::vector<TimeNs> times_ns_;
  Trajectory truth_;
  std::size_t first_ = 0;
  std::size_t next_ = 0;
};

}  // namespace rvoxel::io
