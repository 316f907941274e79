#pragma once

#include "report/comparison/page.hpp"
#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// For each sequence, every run that reached its end, read from the runs' folders.
std::vector<report::Overlay> read_overlays(const Layout& layout,
                                           const std::vector<report::RunResult>& runs);

}  // namespace rvoxel::sweep
