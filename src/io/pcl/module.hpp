#pragma once

#include "io/cloud/point_field.hpp"

// PCL's io library loads some sixty others, VTK among them. So the calls into it form a module of
// their own, which only a run on compressed PCD or binary PLY files pays for.

extern "C" {
/// Whether the packed bytes give just `size` bytes.
bool rvoxel_unpack_lzf(const char* packed, std::uint32_t packed_size, char* bytes,
                       std::uint32_t size);
void rvoxel_read_ply(const char* path, rvoxel::io::LoadedCloud* cloud);
}
