#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <functional>
#include <span>
#include <string>

namespace rvoxel::io {

using PointSink = std::function<void(std::span<const Eigen::Vector3d> points_m)>;

/// What a cloud's file says beside its points.
struct SurveyInfo {
  std::size_t points = 0;  ///< That were passed on.
  std::string note = {};   ///< If they were converted from another unit to metres.
};

/// Reads anyone's PCD, PLY or LAS cloud, of any size, and passes its finite points on piece by
/// piece. Throws InputError, also for LAZ and for a cloud in degrees.
SurveyInfo read_survey_cloud(const std::filesystem::path& path, const PointSink& take);

}  // namespace rvoxel::io
