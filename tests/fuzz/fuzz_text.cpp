// The small text formats: trajectories, times, calibration, IMU files, fixes and ASCII PCD and PLY.

#include <rvoxel/io/trajectory.hpp>

#include "fuzz/fuzzing.hpp"
#include "io/csv/imu_csv.hpp"
#include "io/fixes/fix_table.hpp"
#include "io/folder/cloud_header.hpp"
#include "io/folder/scan_times.hpp"
#include "io/kitti/calibration.hpp"

namespace rvoxel::fuzz {
namespace {

void read_as_everything(const std::filesystem::path& path) {
  read_or_refuse([&] {
    for (const StampedPose& stamped : io::read_trajectory(path).poses) {
      require(stamped.pose.matrix().allFinite());
    }
  });
  read_or_refuse([&] { io::read_times(path); });
  read_or_refuse([&] { io::read_fix_table(path); });
  read_or_refuse([&] { require(io::read_kitti_calibration(path).matrix().allFinite()); });
  for (const auto read_header : {io::read_pcd_header, io::read_ply_header}) {
    read_or_refuse([&] {
      const auto layout = read_header(path);
      if (const auto* text = std::get_if<io::TextCloudLayout>(&layout))
        io::load_text_cloud(path, *text);
    });
  }
  read_or_refuse([&] {
    io::Findings findings;
    const io::ImuChannel imu = io::open_imu_csv(path, findings);
    for (ImuSample sample; imu.samples->next(sample);) {
    }
  });
}

}  // namespace
}  // namespace rvoxel::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rvoxel::fuzz::read_as_everything(rvoxel::fuzz::as_file(data, size));
  return 0;
}
