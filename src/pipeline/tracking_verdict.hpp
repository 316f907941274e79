#pragma once

#include <deque>
#include <string>
#include <vector>

#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// So many lost scans, with no good one after them, mean that tracking is lost for good.
inline constexpr std::size_t kLostForGoodScans = 5;

struct TrackingVerdict {
  std::vector<std::string> warnings;
  std::string failure;  ///< Empty unless the trajectory as a whole cannot be trusted.
};

/// A run fails if it ends lost, if half of its scans are lost, or if no scan ever matched the map.
/// After a refinement, the scans' final states count.
TrackingVerdict judge_tracking(const std::deque<report::ScanRecord>& records,
                               const std::optional<report::RefinementRecord>& refinement = {});

}  // namespace rvoxel::pipeline
