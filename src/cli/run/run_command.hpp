#pragma once

#include <rvoxel/pipeline/run.hpp>

namespace rvoxel::cli {

/// Runs the pipeline with its messages and progress on standard error, stops it at a signal, and
/// prints its summary. Returns the exit code.
int run_on_terminal(const pipeline::Request& request, bool quiet);

}  // namespace rvoxel::cli
