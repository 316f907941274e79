#include "io/inspect.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/formats.hpp"
#include "io/stream/frame_source.hpp"

namespace rvoxel::io {
namespace {

void measure_scans(Source& source, Inspection& inspection) {
  std::size_t intervals = 0;
  for (Frame frame; source.next(frame); ++intervals) {
    if (intervals == 0) inspection.start_ns = frame.scan.time_ns;
    inspection.duration_s = to_seconds(frame.scan.time_ns - *inspection.start_ns);
    if (intervals > 0) {
      inspection.scan_rate_hz = static_cast<double>(intervals) / *inspection.duration_s;
    }
  }
}

}  // namespace

Inspection inspect(const std::filesystem::path& path, const InputOptions& options) {
  Inspection inspection;
  const auto count = [&](const Scan& scan) {
    ++inspection.scans;
    inspection.points += static_cast<std::size_t>(std::ranges::count_if(scan.points, has_return));
    if (!scan.point_times_s.empty()) inspection.has_point_times = true;
  };
  const auto findings = std::make_shared<Findings>();
  try {
    FrameSource source(path, options, open_recording(path, options, *findings), findings, count);
    if (const auto& problem = source.imu_problem()) findings->warn(*problem);
    measure_scans(source, inspection);
    if (ImuFeed* imu = source.imu()) {
      imu->read_rest();
      inspection.imu_samples = imu->samples_read();
      inspection.imu_rate_hz = imu->rate_hz();
    }
  } catch (const TopicError& error) {
    inspection.refusal = error.what();
  }
  inspection.info = findings->info();
  return inspection;
}

}  // namespace rvoxel::io
