#include <fmt/format.h>

#include <charconv>

#include "sim/writers/writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::sim {
namespace {

constexpr std::size_t kRowsPerPacket = 96;

/// Rows of millimetres written as integers: printing floats would take most of the program's time.
void append_row(std::string& text, const std::string& packet_columns, const Point& point) {
  std::array<char, 96> row{};
  char* end = row.data();
  const auto put = [&](long number, char after) {
    end = std::to_chars(end, &row.back(), number).ptr;
    *end++ = after;
  };
  const std::array<long, 3> position_mm = {std::lround(1000 * point.x), std::lround(1000 * point.y),
                                           std::lround(1000 * point.z)};
  for (const long mm : position_mm) {
    if (mm < 0) *end++ = '-';
    put(std::abs(mm) / 1000, '.');
    for (const long place : {100, 10, 1})
      *end++ = static_cast<char>('0' + std::abs(mm) / place % 10);
    *end++ = ',';
  }
  put(std::lround(255 * point.intensity), ',');
  put(0, ',');
  for (const long mm : position_mm) put(mm, ',');
  text.append(packet_columns).append(row.data(), end).append("0,0,0\r\n");
}

class LivoxCsvWriter : public Writer {
 public:
  explicit LivoxCsvWriter(const std::filesystem::path& folder)
      : points_(folder / "points.csv"), imu_(folder / "imu.csv") {
    points_.write(
        "Version,Slot ID,LiDAR Index,Rsvd,Error Code,Timestamp Type,Data Type,Timestamp,X,Y,Z,"
        "Reflectivity,Tag,Ori_x,Ori_y,Ori_z,Ori_radius,Ori_theta,Ori_phi\r\n");
    imu_.write("timestamp_ns,gx,gy,gz,ax,ay,az\n");
  }

  void add(const io::Frame& frame, const StampedPose& /*truth*/) override {
    const std::vector<Point>& points = frame.scan.points;
    text_.clear();
    for (std::size_t first = 0; first < points.size(); first += kRowsPerPacket) {
      const std::string packet_columns =
          fmt::format("5,1,1,0,0x00000000,0,2,{},", point_time_ns(frame.scan, first));
      for (std::size_t i = first; i < first + kRowsPerPacket; ++i) {
        append_row(text_, packet_columns, i < points.size() ? points[i] : Point{});
      }
    }
    points_.write(text_);

    text_.clear();
    for (const auto& [time_ns, rate, force] : frame.imu) {
      text_ += fmt::format("{},{:.7f},{:.7f},{:.7f},{:.7f},{:.7f},{:.7f}\n", time_ns, rate.x(),
                           rate.y(), rate.z(), force.x() / kStandardGravityMS2,
                           force.y() / kStandardGravityMS2, force.z() / kStandardGravityMS2);
    }
    imu_.write(text_);
  }

  void finish() override {
    imu_.commit();
    points_.commit();
  }

 private:
  static constexpr double kStandardGravityMS2 = 9.80665;
  AtomicFile points_;
  AtomicFile imu_;
  std::string text_;
};

}  // namespace

std::unique_ptr<Writer> make_livox_csv_writer(const std::filesystem::path& folder) {
  return std::make_unique<LivoxCsvWriter>(folder);
}

}  // namespace rvoxel::sim
