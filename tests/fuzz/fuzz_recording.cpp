// Whole files as a run reads them: ROS 1 bags, MCAP and Livox CSV.

#include "fuzz/fuzzing.hpp"

namespace rvoxel::fuzz {
namespace {

void read_recording(const std::filesystem::path& path) {
  const std::unique_ptr<io::Source> source = io::open_source(path, {});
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

}  // namespace
}  // namespace rvoxel::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace fuzz = rvoxel::fuzz;
  fuzz::read_or_refuse([&] { fuzz::read_recording(fuzz::as_file(data, size)); });
  return 0;
}
