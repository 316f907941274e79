#pragma once

namespace rvoxel {

/// How a run over a recording ended.
enum class RunStatus {
  kComplete,
  kInterrupted,  ///< It was asked to stop. The poses so far are sound.
  kFailed,       ///< An error ended it, or its trajectory as a whole cannot be trusted.
};

}  // namespace rvoxel
