#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <rvoxel/core/scan.hpp>
#include <string>
#include <vector>

// Writes ROS messages from their definitions, sharing no code with the readers.

namespace rvoxel::test {

enum class Wire { kRos1, kCdr, kCdrBigEndian, kXcdr2 };

class WireWriter {
 public:
  explicit WireWriter(Wire wire = Wire::kRos1) : wire_(wire) {}

  template <class T>
  WireWriter& put(T value) {
    const std::size_t alignment = wire_ == Wire::kXcdr2 && sizeof(T) == 8 ? 4 : sizeof(T);
    while (wire_ != Wire::kRos1 && bytes_.size() % alignment != 0) bytes_ += '\0';
    std::string raw(sizeof(T), '\0');
    std::memcpy(raw.data(), &value, sizeof(T));
    if (wire_ == Wire::kCdrBigEndian) std::ranges::reverse(raw);
    return append(raw);
  }
  WireWriter& u32(std::size_t value) { return put(static_cast<std::uint32_t>(value)); }
  WireWriter& append(const std::string& raw);
  WireWriter& counted(const std::string& raw) { return u32(raw.size()).append(raw); }
  WireWriter& text(const std::string& text);
  WireWriter& time(TimeNs time_ns);
  WireWriter& header(TimeNs time_ns, const std::string& frame = "frame");
  /// XCDR2 puts the size in bytes first, which no reader needs and is left at 0.
  WireWriter& count_of_structures(std::size_t count) {
    return (wire_ == Wire::kXcdr2 ? u32(0) : *this).u32(count);
  }
  WireWriter& doubles(const std::vector<double>& values);

  std::string bytes() const;

 private:
  Wire wire_;
  std::string bytes_;
};

/// One field of a cloud. `type` is a PointField constant: 2 uint8, 6 uint32, 7 float32, 8 float64.
struct CloudColumn {
  std::string name;
  std::uint8_t type;
  std::vector<long double> values;
};

struct CloudShape {
  std::size_t height = 1;
  std::size_t row_padding = 0;
};

struct TimedPoint {
  Point point;
  TimeNs time_ns;
};

/// 100 points over 99 ms, on whole microseconds.
std::vector<TimedPoint> points_from(TimeNs start_ns);

/// x, y, z and intensity.
std::vector<CloudColumn> columns_of(const std::vector<TimedPoint>& points);

/// Each point's time since `origin_ns`, in units of `unit_ns`.
CloudColumn time_column(const std::vector<TimedPoint>& points, const std::string& name,
                        std::uint8_t type, TimeNs origin_ns, long double unit_ns);

std::string point_cloud2(Wire wire, TimeNs stamp_ns, const std::vector<CloudColumn>& columns,
                         CloudShape shape = {});
std::string ouster_cloud(Wire wire, TimeNs start_ns);
/// The points take their tag from `tags` in turn.
std::string livox_cloud(Wire wire, TimeNs start_ns, TimeNs timebase_ns,
                        const std::string& tags = "\x10");
std::string imu_message(Wire wire, TimeNs stamp_ns, double rate_z = 0.25, double up = 9.8);

/// At (x, 2, 3), half a turn about z. With `child_frame` it is an Odometry, else a PoseStamped.
std::string pose_message(Wire wire, TimeNs stamp_ns, double x, bool child_frame);

}  // namespace rvoxel::test
