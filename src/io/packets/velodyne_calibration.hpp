#pragma once

#include <filesystem>

#include "io/packets/velodyne_model.hpp"

namespace rvoxel::io {

/// Whether a file is meant as one, be it intact or not.
bool is_velodyne_calibration(const std::filesystem::path& file);

/// Gives the model the lasers of Velodyne's db.xml, or of the YAML file of its ROS driver. Throws
/// InputError.
void apply_velodyne_calibration(const std::filesystem::path& file, VelodyneModel& model,
                                Findings& findings);

}  // namespace rvoxel::io
