// Writes small seeds into the folders of DIR, for what the simulator does not write.

#include <iostream>

#include "io/packet_writers.hpp"
#include "support/output_file.hpp"

namespace rvoxel::test {
namespace {

void write_seeds(const std::filesystem::path& folder) {
  int count = 0;
  const auto write = [&](const char* target, const std::string& bytes) {
    write_file(folder / target / ("seed" + std::to_string(count++)), bytes);
  };
  for (const char* method : {"none", "bz2", "lz4"}) {
    write("recording", ros1_bag(short_recording(Wire::kRos1, 2), {method}));
  }
  for (const char* method : {"none", "zstd"}) {
    write("recording", mcap_bag(short_recording(Wire::kCdr, 2), Wire::kCdr, {method}));
  }
  write("recording", mcap_bag(short_recording(Wire::kCdr, 2), Wire::kCdr, {.crcs = true}));
  for (const auto& [sensor_file, traffic] :
       {std::pair{ouster_metadata(), ouster_packets(1)},
        {"", VelodyneSender{.view = 500}.packets(0.4)},
        {velodyne_calibration(true), VelodyneSender().packets(0.004)},
        {velodyne_calibration(false), VelodyneSender{.has_two_returns = true}.packets(0.003)}}) {
    for (const std::string& recording :
         {capture_of(traffic), capture_of(traffic, {.is_pcapng = true, .is_ipv6 = true}),
          mcap_bag(driver_messages(traffic, Wire::kCdr), Wire::kCdr)}) {
      write("packets", std::string(sensor_file).append(1, '\0').append(recording));
    }
  }
  for (const Wire wire : {Wire::kRos1, Wire::kCdr, Wire::kCdrBigEndian, Wire::kXcdr2}) {
    const std::vector<TimedPoint> points = points_from(kBagStartNs);
    std::vector<CloudColumn> columns = columns_of(points);
    columns.push_back(time_column(points, "timestamp", 8, 0, 1e9));
    write("message", point_cloud2(wire, kBagStartNs, columns, {.height = 2}));
    write("message", ouster_cloud(wire, kBagStartNs));
    write("message", livox_cloud(wire, kBagStartNs, kBagStartNs));
    write("message", imu_message(wire, kBagStartNs));
    write("message", pose_message(wire, kBagStartNs, 1, /*child_frame=*/true));
  }
}

}  // namespace
}  // namespace rvoxel::test

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: fuzz_seeds DIR\n";
    return 2;
  }
  rvoxel::test::write_seeds(argv[1]);
  return 0;
}
