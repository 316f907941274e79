#pragma once

#include <span>
#include <vector>

#include "refine/path.hpp"

namespace rvoxel::refine {

/// Two scans that were taken in the same place.
struct Closure {
  std::size_t earlier = 0;
  std::size_t later = 0;
  Pose T_earlier_later = Pose::Identity();  ///< From registering the local maps round them.
  double overlap = 0;                       ///< As in `Registration`.
  double residual_rms_m = 0;
  double voxel_size_m = 0;  ///< The scale at which the maps were compared.
};

/// The places that the path comes back to, and the joins across its breaks, by their later scan.
/// `poses` are the odometry's.
std::vector<Closure> find_closures(std::span<const KeptScan> scans, const Path& path,
                                   std::span<const Pose> poses, const Checkpoint& checkpoint);

}  // namespace rvoxel::refine
