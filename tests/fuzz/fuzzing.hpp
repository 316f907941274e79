#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <rvoxel/core/error.hpp>
#include <rvoxel/io/source.hpp>
#include <string>

namespace rvoxel::fuzz {

inline void require(bool promise) {
  if (!promise) std::abort();
}

/// Puts the bytes in a file that exists only in memory, and returns its path. Each `kNumber` is
/// another file.
template <int kNumber = 0>
std::filesystem::path as_file(const std::uint8_t* data, std::size_t size) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0);
  require(pwrite(descriptor, data, size, 0) == static_cast<ssize_t>(size));
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/// Any input may be refused, but only with an InputError.
template <class Read>
void read_or_refuse(Read read) {
  try {
    read();
  } catch (const InputError&) {
    return;
  }
}

/// What the odometry relies on, whatever the file held.
inline void check_scan(const Scan& scan) {
  require(scan.point_times_s.empty() || scan.point_times_s.size() == scan.points.size());
  for (const float time_s : scan.point_times_s) require(time_s <= 0 && time_s >= -200);
}

inline void read_recording(const std::filesystem::path& path,
                           const io::InputOptions& options = {}) {
  const std::unique_ptr<io::Source> source = io::open_source(path, options);
  std::optional<TimeNs> scan_ns;
  std::optional<TimeNs> imu_ns;
  for (io::Frame frame; source->next(frame);) {
    check_scan(frame.scan);
    require(frame.scan.time_ns > scan_ns);
    scan_ns = frame.scan.time_ns;
    for (const ImuSample& sample : frame.imu) {
      require(sample.time_ns > imu_ns);
      require(sample.acceleration_m_s2.allFinite() && sample.angular_rate_rad_s.allFinite());
      imu_ns = sample.time_ns;
    }
  }
}

}  // namespace rvoxel::fuzz
