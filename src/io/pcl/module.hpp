#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/cloud/point_field.hpp"

// PCL's io library loads some sixty others, VTK among them. So the calls into it form a module of
// their own, which only a run on PCD or PLY files pays for.

namespace rvoxel::io {

struct LoadedCloud {
  std::vector<PointField> fields;
  std::size_t point_step = 0;
  std::vector<std::uint8_t> data;
  std::string error;  ///< Empty after success.
};

}  // namespace rvoxel::io

extern "C" {
void rvoxel_read_pcd(const char* path, rvoxel::io::LoadedCloud* cloud);
void rvoxel_read_ply(const char* path, rvoxel::io::LoadedCloud* cloud);
}
