#include "core/simd.hpp"

#include <hwy/targets.h>

#include <cstdint>

namespace rvoxel {

std::string simd_target_name() {
  const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  return hwy::TargetName(usable & -usable);  // The lowest bit is the best target.
}

}  // namespace rvoxel
