// The profile RNG19_RFL8_SIG16_NIR16 and the legacy IMU packet of Ouster's sensor documentation.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <deque>
#include <limits>

#include "core/so3.hpp"
#include "sim/writers/capture_file.hpp"
#include "sim/writers/ros1_bytes.hpp"
#include "sim/writers/writer.hpp"

namespace rvoxel::sim {
namespace {

constexpr std::size_t kColumnsPerPacket = 16;

/// The simulated head starts at the back, as an Ouster's does, and its beams meet on the axis.
std::string ouster_metadata(const Sensor& sensor) {
  Pose T_sensor_imu = sensor.T_imu_lidar.inverse();
  T_sensor_imu.translation() *= 1000;
  const Eigen::Matrix4d by_rows = T_sensor_imu.matrix().transpose();
  const std::vector<int> zeros(sensor.elevations_deg.size());
  return fmt::format(R"({{
  "prod_line": "OS-1-16",
  "lidar_mode": "{0}x10",
  "udp_port_lidar": 7502,
  "udp_port_imu": 7503,
  "data_format": {{
    "column_window": [0, {1}],
    "columns_per_frame": {0},
    "columns_per_packet": {2},
    "pixels_per_column": {3},
    "pixel_shift_by_row": [{4}],
    "udp_profile_lidar": "RNG19_RFL8_SIG16_NIR16",
    "udp_profile_imu": "LEGACY"
  }},
  "beam_altitude_angles": [{5}],
  "beam_azimuth_angles": [{4}],
  "lidar_origin_to_beam_origin_mm": 0,
  "lidar_to_sensor_transform": [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
  "imu_to_sensor_transform": [{6}]
}}
)",
                     sensor.firings, sensor.firings - 1, kColumnsPerPacket, zeros.size(),
                     fmt::join(zeros, ", "), fmt::join(sensor.elevations_deg, ", "),
                     fmt::join(by_rows.data(), by_rows.data() + 16, ", "));
}

class OusterWriter : public Writer {
 public:
  OusterWriter(const std::filesystem::path& folder, const Sensor& sensor)
      : capture_(folder / "data.pcap"), beams_(sensor.elevations_deg.size()) {
    write_file(folder / "data.json", ouster_metadata(sensor));
  }

  void add(const io::Frame& frame, const StampedPose& /*truth*/) override {
    imu_.insert(imu_.end(), frame.imu.begin(), frame.imu.end());
    const std::size_t points_per_packet = kColumnsPerPacket * beams_;
    for (std::size_t first = 0; first < frame.scan.points.size(); first += points_per_packet) {
      const TimeNs end_ns = point_time_ns(frame.scan, first + points_per_packet - 1);
      add_imu_before(end_ns);
      capture_.add(end_ns, 7502, lidar_packet(frame.scan, first));
    }
    ++frames_;
  }

  void finish() override {
    add_imu_before(std::numeric_limits<TimeNs>::max());
    capture_.commit();
  }

 private:
  std::string lidar_packet(const Scan& scan, std::size_t first) const {
    constexpr std::uint16_t kLidarData = 1;
    constexpr std::uint16_t kValid = 1;
    Ros1Bytes packet;
    packet.put(kLidarData, frames_, std::array<char, 28>());
    for (std::size_t i = first; i < first + kColumnsPerPacket * beams_; ++i) {
      if (i % beams_ == 0)
        packet.put(point_time_ns(scan, i), static_cast<std::uint16_t>(i / beams_), kValid);
      const Point& point = scan.points[i];
      packet.put_count(std::lround(1000 * range_of_m(point)))
          .put_count(std::lround(255 * point.intensity))
          .put_count(0);
    }
    return packet.put(std::array<char, 32>()).str();
  }

  void add_imu_before(TimeNs end_ns) {
    constexpr double kOneG = 9.80665;
    for (; !imu_.empty() && imu_.front().time_ns < end_ns; imu_.pop_front()) {
      const auto& [time_ns, rate_rad_s, force_m_s2] = imu_.front();
      Ros1Bytes packet;
      packet.put(time_ns, time_ns, time_ns);
      for (const double value : force_m_s2) packet.put(static_cast<float>(value / kOneG));
      for (const double value : rate_rad_s) packet.put(static_cast<float>(value / kRadPerDeg));
      capture_.add(time_ns, 7503, packet.str());
    }
  }

  CaptureFile capture_;
  std::size_t beams_;
  std::uint16_t frames_ = 0;
  std::deque<ImuSample> imu_;  ///< Not sent yet.
};

}  // namespace

std::unique_ptr<Writer> make_ouster_writer(const std::filesystem::path& folder,
                                           const Sensor& sensor) {
  return std::make_unique<OusterWriter>(folder, sensor);
}

}  // namespace rvoxel::sim
