#pragma once

#include "config/settings.hpp"

namespace rvoxel::cli {

/// Reads the whole recording and prints what it holds, as text or as JSON. A bag that could not be
/// run is described too, and then refused with an InputError.
void print_inspection(const Config& config, bool as_json);

}  // namespace rvoxel::cli
