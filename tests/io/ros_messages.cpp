#include "io/ros_messages.hpp"

namespace rvoxel::test {
namespace {

std::string stored(const CloudColumn& column, std::size_t row, Wire wire) {
  const long double value = column.values[row];
  WireWriter writer;
  if (column.type == 2) writer.put(static_cast<std::uint8_t>(value));
  if (column.type == 6) writer.put(static_cast<std::uint32_t>(value));
  if (column.type == 7) writer.put(static_cast<float>(value));
  if (column.type == 8) writer.put(static_cast<double>(value));
  std::string bytes = writer.bytes();
  if (wire == Wire::kCdrBigEndian) std::ranges::reverse(bytes);
  return bytes;
}

}  // namespace

WireWriter& WireWriter::append(const std::string& raw) {
  bytes_ += raw;
  return *this;
}

WireWriter& WireWriter::text(const std::string& text) {
  return counted(wire_ == Wire::kRos1 ? text : text + '\0');
}

WireWriter& WireWriter::time(TimeNs time_ns) {
  return u32(time_ns / 1'000'000'000).u32(time_ns % 1'000'000'000);
}

WireWriter& WireWriter::header(TimeNs time_ns, const std::string& frame) {
  if (wire_ == Wire::kRos1) u32(0);
  return time(time_ns).text(frame);
}

WireWriter& WireWriter::doubles(const std::vector<double>& values) {
  for (const double value : values) put(value);
  return *this;
}

std::string WireWriter::bytes() const {
  if (wire_ == Wire::kRos1) return bytes_;
  const char kind = wire_ == Wire::kXcdr2 ? '\7' : static_cast<char>(wire_ == Wire::kCdr);
  return std::string{'\0', kind, '\0', '\0'} + bytes_;
}

std::vector<TimedPoint> points_from(TimeNs start_ns) {
  std::vector<TimedPoint> points;
  for (TimeNs i = 0; i < 100; ++i) {
    const auto k = static_cast<float>(i);
    points.push_back({{1 + k, -0.5F * k, 0.25F, k}, start_ns + i * 1'000'000 + i % 9 * 37'000});
  }
  return points;
}

std::vector<CloudColumn> columns_of(const std::vector<TimedPoint>& points) {
  std::vector<CloudColumn> columns = {
      {"x", 7, {}}, {"y", 7, {}}, {"z", 7, {}}, {"intensity", 2, {}}};
  for (const auto& [point, time_ns] : points) {
    columns[0].values.push_back(point.x);
    columns[1].values.push_back(point.y);
    columns[2].values.push_back(point.z);
    columns[3].values.push_back(point.intensity);
  }
  return columns;
}

CloudColumn time_column(const std::vector<TimedPoint>& points, const std::string& name,
                        std::uint8_t type, TimeNs origin_ns, long double unit_ns) {
  CloudColumn column = {name, type, {}};
  for (const TimedPoint& point : points) {
    column.values.push_back((point.time_ns - origin_ns) / unit_ns);
  }
  return column;
}

std::string point_cloud2(Wire wire, TimeNs stamp_ns, const std::vector<CloudColumn>& columns,
                         CloudShape shape) {
  const std::size_t count = columns[0].values.size();
  const std::size_t width = count / shape.height;
  WireWriter message(wire);
  message.header(stamp_ns).u32(shape.height).u32(width).count_of_structures(columns.size());
  std::size_t step = 0;
  for (const CloudColumn& column : columns) {
    message.text(column.name).u32(step).put(column.type).u32(1);
    step += stored({"", column.type, {0}}, 0, wire).size();
  }
  std::string data;
  for (std::size_t i = 0; i < count; ++i) {
    for (const CloudColumn& column : columns) data += stored(column, i, wire);
    if ((i + 1) % width == 0) data.append(shape.row_padding, '\x7F');
  }
  message.put(wire == Wire::kCdrBigEndian).u32(step).u32(width * step + shape.row_padding);
  return message.counted(data).put(false).bytes();
}

std::string ouster_cloud(Wire wire, TimeNs start_ns) {
  const std::vector<TimedPoint> points = points_from(start_ns);
  std::vector<CloudColumn> columns = columns_of(points);
  columns.push_back(time_column(points, "t", 6, start_ns, 1));
  return point_cloud2(wire, start_ns, columns);
}

std::string livox_cloud(Wire wire, TimeNs start_ns, TimeNs timebase_ns, const std::string& tags) {
  const std::vector<TimedPoint> points = points_from(start_ns);
  WireWriter message(wire);
  message.header(start_ns)
      .put(timebase_ns)
      .u32(points.size())
      .u32(0)
      .count_of_structures(points.size());
  std::size_t index = 0;
  for (const auto& [p, time_ns] : points) {
    message.u32(time_ns - start_ns).put(p.x).put(p.y).put(p.z);
    message.put(static_cast<std::uint8_t>(p.intensity))
        .put(tags[index++ % tags.size()])
        .put('\x03');
  }
  return message.bytes();
}

std::string imu_message(Wire wire, TimeNs stamp_ns, double rate_z, double up) {
  const std::vector<double> covariance(9, -1);
  WireWriter message(wire);
  message.header(stamp_ns).doubles({0, 0, 0, 1}).doubles(covariance);
  return message.doubles({0, 0, rate_z})
      .doubles(covariance)
      .doubles({0, 0, up})
      .doubles(covariance)
      .bytes();
}

std::string pose_message(Wire wire, TimeNs stamp_ns, double x, bool child_frame) {
  WireWriter message(wire);
  message.header(stamp_ns);
  if (child_frame) message.text("body");
  return message.doubles({x, 2, 3, 0, 0, 1, 0}).bytes();
}

}  // namespace rvoxel::test
