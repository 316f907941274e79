#pragma once

#include <string>

#include "io/cloud/cloud_decoder.hpp"
#include "io/folder/bin_layout.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::io {

/// Reads a recording's files of one scan each: `.bin`, PCD, PLY, or KITTI's `.txt`.
class ScanFileReader {
 public:
  /// Throws InputError for `.bin` files whose layout is neither set nor recognised.
  ScanFileReader(const Paths& files, const InputOptions& options, StampKind stamps,
                 Findings& findings);

  void set_scan_period(double period_s) { decoder_.set_scan_period(period_s); }

  /// `scan.time_ns` holds the file's stamp. Point times move it to the last point.
  void read(const std::filesystem::path& file, Scan& scan);

 private:
  void read_bin(const std::filesystem::path& path, Scan& scan);

  CloudDecoder decoder_;
  BinLayout layout_;
  bool is_layout_set_;
  std::string bytes_;
};

}  // namespace rvoxel::io
