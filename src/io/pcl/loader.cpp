#include "io/pcl/loader.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <array>
#include <cstring>
#include <rvoxel/core/error.hpp>

#include "io/bytes.hpp"
#include "io/input_file.hpp"
#include "io/pcl/module.hpp"

namespace rvoxel::io {
namespace {

/// The module's path from the folder of the programs; empty in a build without PCL.
constexpr std::string_view kPclModule = RVOXEL_PCL_MODULE;

/// The folder of the program or shared library that this code is linked into.
std::filesystem::path own_folder() {
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(&kPclModule, &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool is_program = object == nullptr || *object->l_name == '\0';
  std::error_code unknown;
  return std::filesystem::canonical(is_program ? "/proc/self/exe" : object->l_name, unknown)
      .parent_path();
}

/// Our own programs find the module from their folder, and a shared library may carry it along. In
/// any other program, the loader finds it by the run path that linking to rvoxel::io has added.
std::filesystem::path pcl_module_path() {
  const std::filesystem::path folder = own_folder();
  std::filesystem::path name = std::filesystem::path(kPclModule).filename();
  for (const std::filesystem::path& place : {folder / name, folder / kPclModule}) {
    std::error_code absent;
    if (exists(place, absent)) return place;
  }
  return name;
}

struct PclModule {
  decltype(&rvoxel_unpack_lzf) unpack_lzf = nullptr;
  decltype(&rvoxel_read_ply) read_ply = nullptr;
  std::string problem = {};  ///< Why it cannot be used, and the fix.
};

PclModule load_pcl_module() {
  if (kPclModule.empty()) {
    return {.problem =
                "this rvoxel was built without it; build with -DRVOXEL_WITH_PCL=ON, or convert the "
                "scans to plain binary PCD"};
  }
  PclModule pcl;
  if (void* handle = dlopen(pcl_module_path().c_str(), RTLD_LAZY)) {
    pcl.unpack_lzf = reinterpret_cast<decltype(pcl.unpack_lzf)>(dlsym(handle, "rvoxel_unpack_lzf"));
    pcl.read_ply = reinterpret_cast<decltype(pcl.read_ply)>(dlsym(handle, "rvoxel_read_ply"));
  }
  if (pcl.unpack_lzf != nullptr && pcl.read_ply != nullptr) return pcl;
  const char* cause = dlerror();
  return {.problem = fmt::format(
              "rvoxel's module for it does not load ({}); install rvoxel with 'cmake --install' "
              "rather than by copying the program",
              cause != nullptr ? cause : "it is of another version")};
}

// PCL gets only the packed bytes. Its own reading of a header can differ from the one that was
// checked, and it then copies past the end of the data.
LoadedCloud load_compressed_pcd(const std::filesystem::path& path, const BinaryCloudLayout& layout,
                                const PclModule& pcl) {
  const InputFile file(path);
  std::array<char, 8> sizes = {};
  file.read_at(layout.header_bytes, sizes);
  std::string packed(std::min<std::size_t>(load<std::uint32_t>(sizes.data()), file.size()), '\0');
  packed.resize(file.read_at(layout.header_bytes + sizes.size(), packed));
  std::string columns(layout.points * layout.point_step, '\0');
  LoadedCloud cloud = {layout.fields, layout.point_step, {}, {}};
  if (!pcl.unpack_lzf(packed.data(), packed.size(), columns.data(), columns.size())) {
    cloud.error = "its points do not match its header";
    return cloud;
  }
  // The file holds one field of all points, and then the next.
  cloud.data.resize(columns.size());
  for (std::size_t end = layout.point_step, k = layout.fields.size(); k-- > 0;) {
    const std::size_t start = layout.fields[k].offset;
    for (std::size_t i = 0; i < layout.points; ++i) {
      std::memcpy(&cloud.data[i * layout.point_step + start],
                  &columns[layout.points * start + i * (end - start)], end - start);
    }
    end = start;
  }
  return cloud;
}

}  // namespace

LoadedCloud load_through_pcl(const std::filesystem::path& path, const LeftToPcl& layout) {
  static const PclModule pcl = load_pcl_module();
  if (!pcl.problem.empty()) {
    throw InputError(fmt::format("{}: {} needs PCL, and {}", path.string(),
                                 layout.unpacked ? "a compressed PCD file" : "a binary PLY file",
                                 pcl.problem));
  }
  if (layout.unpacked) return load_compressed_pcd(path, *layout.unpacked, pcl);
  LoadedCloud cloud;
  pcl.read_ply(path.c_str(), &cloud);
  return cloud;
}

}  // namespace rvoxel::io
