// The packet of the VLP-16's user manual, with the strongest return.

#include <fmt/format.h>

#include "core/so3.hpp"
#include "sim/writers/capture_file.hpp"
#include "sim/writers/ros1_bytes.hpp"
#include "sim/writers/writer.hpp"

namespace rvoxel::sim {
namespace {

/// Unlike a real sensor's, the simulated beams have no vertical offsets.
std::string velodyne_calibration(const Sensor& sensor) {
  std::string text = "distance_resolution: 0.002\nlasers:\n";
  for (int id = 0; const double elevation_deg : sensor.elevations_deg) {
    text += fmt::format(
        "- {{laser_id: {}, rot_correction: 0.0, vert_correction: {:.9f}, vert_offset_correction: "
        "0.0}}\n",
        id++, elevation_deg * kRadPerDeg);
  }
  return text;
}

class VelodyneWriter : public Writer {
 public:
  VelodyneWriter(const std::filesystem::path& folder, const Sensor& sensor)
      : capture_(folder / "data.pcap") {
    write_file(folder / "data.yaml", velodyne_calibration(sensor));
  }

  void add(const io::Frame& frame, const StampedPose& /*truth*/) override {
    constexpr std::size_t kShotsPerBlock = 32;
    constexpr std::size_t kShotsPerPacket = 12 * kShotsPerBlock;
    constexpr std::uint16_t kBlockFlag = 0xEEFF;
    constexpr std::uint16_t kStrongestOfVlp16 = 0x2237;
    const std::vector<Point>& points = frame.scan.points;
    for (std::size_t first = 0; first < points.size(); first += kShotsPerPacket) {
      Ros1Bytes packet;
      for (std::size_t i = first; i < first + kShotsPerPacket; ++i) {
        // In hundredths of a degree, clockwise from the front. The head starts at the back.
        const auto azimuth =
            static_cast<std::uint16_t>((18'000 + 36'000 * i / points.size()) % 36'000);
        if (i % kShotsPerBlock == 0) packet.put(kBlockFlag, azimuth);
        packet.put(static_cast<std::uint16_t>(std::lround(500 * range_of_m(points[i]))),
                   static_cast<std::uint8_t>(std::lround(255 * points[i].intensity)));
      }
      packet.put_count(point_time_ns(frame.scan, first) % (3600 * kNsPerSecond) / 1000)
          .put(kStrongestOfVlp16);
      capture_.add(point_time_ns(frame.scan, first + kShotsPerPacket - 1), 2368, packet.str());
    }
  }

  void finish() override { capture_.commit(); }

 private:
  CaptureFile capture_;
};

}  // namespace

std::unique_ptr<Writer> make_velodyne_writer(const std::filesystem::path& folder,
                                             const Sensor& sensor) {
  return std::make_unique<VelodyneWriter>(folder, sensor);
}

}  // namespace rvoxel::sim
