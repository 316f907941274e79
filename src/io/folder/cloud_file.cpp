#include "io/folder/cloud_file.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "io/folder/cloud_header.hpp"
#include "io/folder/listing.hpp"
#include "io/folder/text_cloud.hpp"
#include "io/input_file.hpp"
#include "io/pcl/module.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

void* open_pcl_module() {
  const std::filesystem::path programs =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  if (void* module = dlopen((programs / RVOXEL_PCL_MODULE).c_str(), RTLD_LAZY)) return module;
  throw InputError(fmt::format(
      "binary PCD and PLY files need rvoxel's PCL module, which does not load ({}); install rvoxel "
      "with 'cmake --install' rather than by copying the program",
      dlerror()));
}

LoadedCloud load_through_pcl(const std::filesystem::path& path, bool is_ply) {
  static void* const module = open_pcl_module();
  void* read = dlsym(module, is_ply ? "rvoxel_read_ply" : "rvoxel_read_pcd");
  LoadedCloud cloud;
  reinterpret_cast<decltype(&rvoxel_read_pcd)>(read)(path.c_str(), &cloud);
  if (cloud.error.empty()) return cloud;
  refuse_cloud_file(path, fmt::format("is cut short or damaged ({})", printable(cloud.error, 200)));
}

}  // namespace

bool is_cloud_file(const std::filesystem::path& path) {
  const std::string head = first_bytes(path);
  return head.starts_with("# .PCD") || head.starts_with("ply");
}

void read_cloud_file(const std::filesystem::path& path, TimeNs stamp_ns, CloudDecoder& decoder,
                     Scan& scan) {
  const bool is_ply = first_bytes(path).starts_with("ply") || ending_of(path) == ".ply";
  const std::optional<TextCloudLayout> text =
      is_ply ? read_ply_header(path) : read_pcd_header(path);
  LoadedCloud loaded = text ? load_text_cloud(path, *text) : load_through_pcl(path, is_ply);
  PackedCloud cloud;
  cloud.fields = std::move(loaded.fields);
  cloud.all_doubles = text.has_value();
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
