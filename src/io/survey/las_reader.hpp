#pragma once

#include "io/survey/survey_cloud.hpp"

namespace rvoxel::io {

/// LAS 1.0 to 1.4, with points of any format. Those marked as withheld are left out, and feet
/// become metres.
SurveyInfo read_las(const std::filesystem::path& path, const PointSink& take);

}  // namespace rvoxel::io
