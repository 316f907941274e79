#pragma once

#include <rvoxel/config/config.hpp>

#include "gnss/fixes.hpp"
#include "gnss/outcome.hpp"
#include "gnss/track.hpp"

namespace rvoxel::gnss {

/// The fixes and the path, laid over each other as two rigid things. "Local" is the frame of the
/// results, less a shift that keeps its numbers small.
struct Placing {
  std::optional<GeoOrigin> origin;
  Eigen::Vector3d shift_m = Eigen::Vector3d::Zero();  ///< From there to the results.
  TimeNs offset_ns = 0;
  bool shows_clock = true;  ///< With some seconds more, the fixes would fit clearly worse.
  std::vector<Fix> fixes;   ///< Those from the time of the recording, in the local frame.
  std::vector<Verdict> verdicts;
  std::size_t skipped = 0;
  Pose T_local_graph = Pose::Identity();  ///< For the part of the path with the most fixes.
  /// In the graph's frame. Where nothing shows it, it is the sensor's z axis, and far from sure.
  refine::Vertical vertical;
  std::vector<std::string> warnings;
};

/// The end of a message about fixes that do not fit the path.
std::string advice_for_misfit(const FixLog& log);

/// Throws InputError for what shows without a path: too few fixes, or an origin far from them.
void require_fit_to_try(const FixLog& log, const GnssOptions& options);

/// Moves the other parts that have enough fixes of their own to where those have them. Throws an
/// InputError that names the cause if the fixes cannot place this path.
Placing place(const FixLog& log, const GnssOptions& options, const refine::GraphView& view,
              const Track& track);

}  // namespace rvoxel::gnss
