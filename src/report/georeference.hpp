#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// The content of `georeference.json` but for its list of rejected fixes. Null for a run with
/// neither fixes nor a place on the Earth.
nlohmann::ordered_json georeference_json(const RunRecord& run);

/// The content of `georeference.json`.
std::string georeference_text(const RunRecord& run);

/// The content of `trajectory.geojson`. Empty for a run without a place on the Earth.
std::string trajectory_geojson(const RunRecord& run);

/// Labelled lines for the summary's table and the page.
std::vector<std::pair<std::string, std::string>> georeference_rows(const RunRecord& run);

}  // namespace rvoxel::report
