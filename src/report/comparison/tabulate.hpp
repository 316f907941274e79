#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

inline constexpr const char* kBusyMachineWarning =
    "The machine was busy: jobs waited for a core, so their wall times are too high and get no "
    "verdict. Compare the CPU times, or use an idle machine and no more --threads than it has "
    "cores.";

/// Every table for which `comparison` has figures, and a note for each run that did not complete.
Document tabulate(const Comparison& comparison);

}  // namespace rvoxel::report
