#pragma once

#include "io/survey/cloud_writer.hpp"

namespace rvoxel::io {

/// LAS 1.4 with points of format 6, and each point's scan in four extra bytes.
std::unique_ptr<CloudWriter> make_las_writer(const std::filesystem::path& path);

}  // namespace rvoxel::io
