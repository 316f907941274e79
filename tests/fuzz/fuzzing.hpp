#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <rvoxel/core/error.hpp>
#include <rvoxel/io/source.hpp>
#include <string>
#include <string_view>

namespace rvoxel::fuzz {

/// Each target defines this. It aborts where a promise is broken.
void try_input(std::string_view input);

inline void require(bool promise) {
  if (!promise) std::abort();
}

/// Puts the bytes in a file that exists only in memory, and returns its path. Each `kNumber` is
/// another file.
template <int kNumber = 0>
std::filesystem::path as_file(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0);
  require(pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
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

inline void check_trajectory(const Trajectory& trajectory) {
  for (const StampedPose& stamped : trajectory.poses) require(stamped.pose.matrix().allFinite());
}

inline void read_recording(const std::filesystem::path& path, const io::InputOptions& options) {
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
  if (const std::optional<Trajectory> truth = source->ground_truth()) check_trajectory(*truth);
}

}  // namespace rvoxel::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers): each program includes this file once.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rvoxel::fuzz::try_input({reinterpret_cast<const char*>(data), size});
  return 0;
}
