#include "io/folder/scan_file.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "io/folder/listing.hpp"
#include "io/folder/pcd_header.hpp"
#include "io/input_file.hpp"
#include "io/pcl/module.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

void read_text_scan(const std::filesystem::path& path, std::vector<Point>& points) {
  points.clear();
  TableReader table(path);
  const auto value = [&](std::size_t column) {
    return static_cast<float>(table.any_number(column));
  };
  while (table.next()) {
    points.push_back({value(0), value(1), value(2), value(3)});
    check_point_count(points.size());
  }
}

void* open_pcl_module() {
  const std::filesystem::path programs =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  if (void* module = dlopen((programs / RVOXEL_PCL_MODULE).c_str(), RTLD_LAZY)) return module;
  throw InputError(fmt::format(
      "PCD and PLY files need rvoxel's PCL module, which does not load ({}); install rvoxel with "
      "'cmake --install' rather than by copying the program",
      dlerror()));
}

LoadedCloud load_through_pcl(const std::filesystem::path& path) {
  LoadedCloud cloud;
  const bool is_ply = first_bytes(path).starts_with("ply") || ending_of(path) == ".ply";
  if (!is_ply && check_pcd_header(path) == 0) return cloud;

  static void* const module = open_pcl_module();
  void* read = dlsym(module, is_ply ? "rvoxel_read_ply" : "rvoxel_read_pcd");
  reinterpret_cast<decltype(&rvoxel_read_pcd)>(read)(path.c_str(), &cloud);
  if (cloud.error.empty()) return cloud;
  throw InputError(
      fmt::format("{}: is cut short or damaged ({}); copy or export this scan again, "
                  "or remove it",
                  path.string(), printable(cloud.error, 200)));
}

}  // namespace

void read_kitti_scan(const std::filesystem::path& path, std::vector<Point>& points) {
  if (ending_of(path) == ".txt") return read_text_scan(path, points);
  InputFile file(path);
  const std::size_t count = file.size() / sizeof(Point);
  check_point_count(count, path.string());
  points.resize(count);
  if (file.read({reinterpret_cast<char*>(points.data()), count * sizeof(Point)}) == file.size()) {
    return;
  }
  throw InputError(
      fmt::format("{}: is truncated or in another layout: {} bytes are not a whole number of "
                  "16-byte points (x, "
                  "y, z and intensity as 32-bit floats); copy or unpack it again, or remove it",
                  path.string(), file.size()));
}

void read_pcl_scan(const std::filesystem::path& path, TimeNs stamp_ns, CloudDecoder& decoder,
                   Scan& scan) {
  LoadedCloud loaded = load_through_pcl(path);
  PackedCloud cloud;
  cloud.fields = std::move(loaded.fields);
  cloud.point_step = loaded.point_step;
  cloud.width = loaded.data.size() / std::max<std::size_t>(loaded.point_step, 1);
  cloud.data = {reinterpret_cast<const char*>(loaded.data.data()), loaded.data.size()};
  try {
    decoder.decode(cloud, stamp_ns, scan);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

}  // namespace rvoxel::io
