#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

namespace rvoxel::io {

/// What a recording holds, found by reading all of it.
struct Inspection {
  /// The format, the topics, what was detected (`notes`) and the problems (`warnings`). An IMU on
  /// another clock, which stops a run, is one more problem here.
  SourceInfo info;
  /// Why no scan was read, for a bag whose topics leave no choice or several. Empty otherwise.
  std::string refusal;

  std::size_t scans = 0;
  std::size_t points = 0;  ///< All with a return, before any filter.
  std::size_t imu_samples = 0;
  bool has_point_times = false;
  std::optional<TimeNs> start_ns;  ///< The first scan's stamp.
  std::optional<double> duration_s;
  std::optional<double> scan_rate_hz;
  std::optional<double> imu_rate_hz;
};

/// Throws InputError for what cannot be read.
Inspection inspect(const std::filesystem::path& path, const InputOptions& options);

}  // namespace rvoxel::io
