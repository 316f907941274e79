#pragma once

#include "sweep/plan/plan.hpp"

namespace rvoxel::sweep {

/// The `rvoxel_run` beside this program. Throws InputError if there is none.
std::filesystem::path run_program();

std::filesystem::path own_program();

/// Runs one job in a process of its own and records how it went, unless it is complete already.
/// Waits while another process has the same job.
void run_job(const Layout& layout, const Job& job, double timeout_s, int jobs_at_once);

}  // namespace rvoxel::sweep
