#pragma once

#include <filesystem>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

#include "calibration/carrier_watch.hpp"

namespace rvoxel::calibration {

/// Throws InputError for a scan whose size shows that it is not in metres.
void require_metres(const Scan& scan, const PreprocessOptions& options,
                    const std::filesystem::path& recording);

/// Finds the faults of scans that only show beside their poses.
class ScanWatch {
 public:
  explicit ScanWatch(const PreprocessOptions& preprocess) : preprocess_(preprocess) {}

  void add(const Scan& scan, const ScanResult& result);

  std::vector<std::string> warnings(const io::SourceInfo& info,
                                    const io::InputOptions& input) const;

 private:
  bool has_moved() const;

  PreprocessOptions preprocess_;
  CarrierWatch carrier_;
  bool has_point_times_ = false;
  double farthest_m_ = 0;
  double widest_turn_rad_ = 0;
  Eigen::AlignedBox3d centres_m_;  ///< Around the medians of the scans' points.
};

}  // namespace rvoxel::calibration
