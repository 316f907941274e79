#pragma once

#include "io/cloud/point_field.hpp"

// PCL's io library loads some sixty others, VTK among them. So the calls into it form a module of
// their own, which only a run on compressed PCD or binary PLY files pays for.

extern "C" {
void rvoxel_read_pcd(const char* path, rvoxel::io::LoadedCloud* cloud);
void rvoxel_read_ply(const char* path, rvoxel::io::LoadedCloud* cloud);
}
