#include "io/survey/cloud_writer.hpp"

#include <fmt/format.h>

#include <limits>
#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/folder/listing.hpp"
#include "io/survey/las_writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::io {
namespace {

/// A comment pads each header to one length, so that the final count can replace the first.
std::string padding(std::size_t points) {
  return std::string(20 - std::to_string(points).size(), ' ');  // NOLINT(*-braced-init-list)
}

std::string pcd_header(const CloudTraits& traits, std::size_t points) {
  const auto with_times = [&](std::string_view words) { return traits.has_times ? words : ""; };
  return fmt::format(
      "{0} map{1}{1}\nVERSION 0.7\nFIELDS x y z intensity{3}\nSIZE {2} {2} {2} 4{4}\n"
      "TYPE F F F F{5}\nCOUNT 1 1 1 1{6}\nWIDTH {7}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\n"
      "POINTS {7}\nDATA binary\n",
      kOwnPcdStart, padding(points), traits.needs_doubles() ? 8 : 4, with_times(" time scan"),
      with_times(" 8 4"), with_times(" F U"), with_times(" 1 1"), points);
}

std::string ply_header(const CloudTraits& traits, std::size_t points) {
  return fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment rvoxel map{0}\nelement vertex {1}\n"
      "property {2} x\nproperty {2} y\nproperty {2} z\nproperty float intensity\n{3}end_header\n",
      padding(points), points, traits.needs_doubles() ? "double" : "float",
      traits.has_times ? "property double time\nproperty uint scan\n" : "");
}

/// PCD and PLY differ only in their headers.
class RecordWriter final : public CloudWriter {
 public:
  using Header = std::string (*)(const CloudTraits&, std::size_t);

  RecordWriter(const std::filesystem::path& path, Header header) : file_(path), header_(header) {}

  void begin(const CloudTraits& traits) override {
    traits_ = traits;
    has_doubles_ = traits.needs_doubles();
    file_.write(header_(traits_, 0));
  }

  double rounding_m(double coordinate_m) const override {
    return has_doubles_ ? 0 : std::abs(coordinate_m) * std::numeric_limits<float>::epsilon();
  }

  void add(std::span<const MapPoint> points, TimeNs stamp_ns, std::size_t scan) override {
    std::string bytes;
    for (const MapPoint& point : points) {
      if (has_doubles_) {
        append_values(bytes, point.p_m, point.intensity);
      } else {
        append_values(bytes, point.p_m.cast<float>().eval(), point.intensity);
      }
      if (!traits_.has_times) continue;
      append_values(bytes, to_seconds(stamp_ns) + point.time_s, static_cast<std::uint32_t>(scan));
    }
    file_.write(bytes);
    points_ += points.size();
  }

  void finish() override {
    file_.overwrite(0, header_(traits_, points_));
    file_.commit();
  }

 private:
  AtomicFile file_;
  Header header_;
  CloudTraits traits_;
  bool has_doubles_ = false;
  std::size_t points_ = 0;
};

}  // namespace

bool names_las(const std::filesystem::path& path) {
  return ending_of(path) == ".las";
}

std::unique_ptr<CloudWriter> make_cloud_writer(const std::filesystem::path& path) {
  const std::string ending = ending_of(path);
  if (ending == ".pcd") return std::make_unique<RecordWriter>(path, pcd_header);
  if (ending == ".ply") return std::make_unique<RecordWriter>(path, ply_header);
  if (names_las(path)) return make_las_writer(path);
  throw InputError(fmt::format(
      "{}: cannot be saved in this format; {}", path.string(),
      ending == ".laz" ? "end the name in .las, and compress that file with laszip or PDAL"
                       : "end the name in .pcd, .ply, .las or .rvmap"));
}

std::string pcd_bytes(std::span<const Point> points) {
  return pcd_header({}, points.size())
      .append(reinterpret_cast<const char*>(points.data()), points.size_bytes());
}

}  // namespace rvoxel::io
