#pragma once

#include <string>

namespace rvoxel {

/// The name of the instruction set that the kernels use on this machine, such as "AVX2".
std::string simd_target_name();

}  // namespace rvoxel
