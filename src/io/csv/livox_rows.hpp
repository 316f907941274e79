#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/stream/findings.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// The rows that share a stamp, which is that of the first.
struct LivoxPacket {
  TimeNs time_ns = 0;
  std::vector<Point> points;  ///< With or without a return: each has its place in time.
  std::size_t returns_per_shot = 1;
};

struct LivoxColumns {
  std::size_t time = 0;
  std::size_t x = 0;
  std::size_t y = 0;
  std::size_t z = 0;
  std::optional<std::size_t> reflectivity;
  std::optional<std::size_t> data_type;
  std::optional<std::size_t> slot;
  std::optional<std::size_t> lidar;
  std::optional<std::size_t> tag;
  std::optional<std::size_t> time_type;
};

/// The rows of a CSV file of Livox Viewer 1 or 2, sorted into point rows and IMU rows.
class LivoxRows {
 public:
  /// Throws InputError unless the header names a stamp, X, Y and Z.
  LivoxRows(const std::filesystem::path& path, const InputOptions& options, Findings& findings);

  /// Passes over IMU rows, and the rows of any LiDAR but the first. False at the end.
  bool next_packet(LivoxPacket& packet);

  /// Moves to the next IMU row, looking at no more than `most_rows`.
  bool next_imu_row(std::size_t most_rows);

  TableReader& table() { return table_; }
  const LivoxColumns& columns() const { return columns_; }
  /// Of the current row. PPS stamps, which restart every second, are counted on.
  TimeNs time_ns();
  std::size_t bytes_read() const { return bytes_read_; }

 private:
  void advance();
  bool has_pps_stamp() const;
  void count_pps_seconds();
  Point point();
  int data_type() const;
  bool is_first_lidar() const;
  void skip_other_lidars();
  void read_packet(LivoxPacket& packet);
  std::string_view cell(std::optional<std::size_t> column) const;

  TableReader table_;
  LivoxColumns columns_;
  Findings& findings_;
  bool keep_later_returns_;
  bool on_row_ = false;
  bool imu_row_taken_ = false;
  TimeUnit time_unit_ = TimeUnit::kNanoseconds;
  std::optional<TimeNs> last_pps_ns_;  ///< With the seconds that were added to it.
  TimeNs pps_seconds_ns_ = 0;
  bool noted_later_returns_ = false;
  std::string first_slot_;
  std::string first_lidar_;
  std::size_t bytes_read_ = 0;
};

}  // namespace rvoxel::io
