#include "io/pcl/loader.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <rvoxel/core/error.hpp>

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
  decltype(&rvoxel_read_pcd) read_pcd = nullptr;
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
    pcl.read_pcd = reinterpret_cast<decltype(pcl.read_pcd)>(dlsym(handle, "rvoxel_read_pcd"));
    pcl.read_ply = reinterpret_cast<decltype(pcl.read_ply)>(dlsym(handle, "rvoxel_read_ply"));
  }
  if (pcl.read_pcd != nullptr && pcl.read_ply != nullptr) return pcl;
  const char* cause = dlerror();
  return {.problem = fmt::format(
              "rvoxel's module for it does not load ({}); install rvoxel with 'cmake --install' "
              "rather than by copying the program",
              cause != nullptr ? cause : "it is of another version")};
}

}  // namespace

LoadedCloud load_through_pcl(const std::filesystem::path& path, bool is_ply) {
  static const PclModule pcl = load_pcl_module();
  if (!pcl.problem.empty()) {
    throw InputError(fmt::format("{}: {} needs PCL, and {}", path.string(),
                                 is_ply ? "a binary PLY file" : "a compressed PCD file",
                                 pcl.problem));
  }
  LoadedCloud cloud;
  (is_ply ? pcl.read_ply : pcl.read_pcd)(path.c_str(), &cloud);
  return cloud;
}

}  // namespace rvoxel::io
