// Writes the frames that a run was fed, so that scripts/benchmark.py can feed other systems the
// same. scripts/benchmarking/frames.py reads the file, which lives only as long as that benchmark.

#include <array>
#include <rvoxel/core/error.hpp>

#include "cli/program.hpp"
#include "config/load_config.hpp"
#include "pipeline/input.hpp"
#include "support/output_file.hpp"

namespace rvoxel {
namespace {

template <typename Values>
void write_values(RecordFile& file, const Values& values) {
  file.write(
      {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())});
}

int export_frames(const std::filesystem::path& config_file, const std::filesystem::path& output) {
  const Config config = load_config({.files = {config_file}});
  const auto source = pipeline::open_input(dataset::locate_recording(config.run), config).source;
  RecordFile file(output);
  const Pose T_imu_lidar = config.odometry.imu.T_imu_lidar.value_or(
      source->info().T_imu_lidar.value_or(Pose::Identity()));
  write_values(file, T_imu_lidar.matrix());

  io::Frame frame;
  const int limit = config.run.max_scans;
  for (int scans = 0; (limit == 0 || scans < limit) && source->next(frame); ++scans) {
    const Scan& scan = frame.scan;
    write_values(
        file, std::array<std::int64_t, 4>{scan.time_ns, std::ssize(scan.points),
                                          std::ssize(scan.point_times_s), std::ssize(frame.imu)});
    write_values(file, scan.points);
    write_values(file, scan.point_times_s);
    write_values(file, frame.imu);
  }
  return cli::kExitDone;
}

}  // namespace
}  // namespace rvoxel

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] {
    if (argc != 3) throw rvoxel::InputError("usage: export_frames RUN/config.json OUTPUT");
    return rvoxel::export_frames(argv[1], argv[2]);
  });
}
