#include "io/survey/survey_cloud.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/cloud/packed_cloud.hpp"
#include "io/damage.hpp"
#include "io/folder/cloud_header.hpp"
#include "io/folder/listing.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/pcl/loader.hpp"
#include "io/survey/las_reader.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

/// Takes x, y and z out of a PCD or PLY file's records.
class SurveyReader {
 public:
  SurveyReader(const std::filesystem::path& path, const PointSink& take)
      : path_(path), take_(take) {}

  void operator()(const TextCloudLayout& layout) {
    if (layout.columns.empty()) return;
    PackedCloud named;
    std::vector<std::string> names;
    for (const TextColumn& column : layout.columns) {
      named.fields.push_back({column.name, names.size(), column.type});
      names.push_back(column.name);
    }
    const std::array<PointField, 3> axes = axes_of(named);
    TableReader table(path_, layout.header_lines, names);
    const std::size_t rows = layout.rows_before + layout.points;
    for (std::size_t row = 0; row < rows; ++row) {
      if (!table.next()) refuse(fmt::format("it is cut short after {} of {} rows", row, rows));
      if (row < layout.rows_before) continue;
      if (table.row().size() != names.size()) {
        table.refuse(fmt::format("has {} values where the header names {}; export it again",
                                 table.row().size(), names.size()));
      }
      add({table.any_number(axes[0].offset), table.any_number(axes[1].offset),
           table.any_number(axes[2].offset)});
    }
  }

  void operator()(const BinaryCloudLayout& layout) {
    const InputFile file(path_);
    std::string bytes;
    const std::size_t piece = kMiB / layout.point_step;
    for (std::size_t first = 0; first < layout.points; first += piece) {
      bytes.resize(std::min(piece, layout.points - first) * layout.point_step);
      if (file.read_at(layout.header_bytes + first * layout.point_step, bytes) < bytes.size()) {
        refuse(fmt::format("it is cut short, and lacks some of its {} points", layout.points));
      }
      add_records(bytes, layout);
    }
  }

  void operator()(const LeftToPcl& layout) {
    const LoadedCloud cloud = load_through_pcl(path_, layout);
    if (!cloud.error.empty()) refuse("it cannot be read (" + printable(cloud.error, 200) + ")");
    const std::string_view bytes(reinterpret_cast<const char*>(cloud.data.data()),
                                 cloud.data.size());
    for (std::size_t first = 0; first < bytes.size(); first += kPiece * cloud.point_step) {
      add_records(bytes.substr(first, kPiece * cloud.point_step),
                  {0, cloud.fields, cloud.point_step});
    }
  }

  std::size_t pass_on() {
    if (!points_m_.empty()) take_(points_m_);
    count_ += points_m_.size();
    points_m_.clear();
    return count_;
  }

 private:
  static constexpr std::size_t kPiece = 1 << 16;

  [[noreturn]] void refuse(const std::string& cause) const {
    refuse_cloud_file(path_, cause, CloudUse::kMap);
  }

  std::array<PointField, 3> axes_of(const PackedCloud& cloud) const {
    const auto field = [&](std::string_view axis) {
      const PointField* found = cloud.find({axis});
      if (found != nullptr && is_floating(found->type)) return *found;
      throw InputError(fmt::format(
          "{}: has no floating-point field '{}' among: {}; export it with x, y and z in metres",
          path_.string(), axis, cloud.field_names()));
    };
    return {field("x"), field("y"), field("z")};
  }

  void add_records(std::string_view bytes, const BinaryCloudLayout& layout) {
    PackedCloud cloud;
    cloud.fields = layout.fields;
    cloud.point_step = layout.point_step;
    cloud.big_endian = layout.big_endian;
    cloud.data = bytes;
    cloud.width = cloud.data.size() / cloud.point_step;
    const std::array<PointField, 3> axes = axes_of(cloud);
    std::array<std::vector<double>, 3> values;
    for (std::size_t k = 0; k < 3; ++k) unpack_field(cloud, axes[k], values[k]);
    for (std::size_t i = 0; i < cloud.width; ++i) add({values[0][i], values[1][i], values[2][i]});
  }

  void add(const Eigen::Vector3d& p_m) {
    if (p_m.allFinite()) points_m_.push_back(p_m);
    if (points_m_.size() == kPiece) pass_on();
  }

  const std::filesystem::path& path_;
  const PointSink& take_;
  std::vector<Eigen::Vector3d> points_m_;
  std::size_t count_ = 0;
};

}  // namespace

SurveyInfo read_survey_cloud(const std::filesystem::path& path, const PointSink& take) {
  const std::string head = first_bytes(path);
  const std::string ending = ending_of(path);
  if (head.starts_with("LASF")) return read_las(path, take);
  const bool is_ply = head.starts_with("ply") || ending == ".ply";
  if (!is_ply && !head.starts_with("# .PCD") && ending != ".pcd") {
    throw InputError(path.string() +
                     ": is no PCD, PLY or LAS file, or its start is damaged; convert it to one");
  }
  SurveyReader reader(path, take);
  std::visit(reader, is_ply ? read_ply_map_header(path) : read_pcd_map_header(path));
  return {reader.pass_on()};
}

}  // namespace rvoxel::io
