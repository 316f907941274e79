#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "report/run_record.hpp"

namespace rvoxel::report {

/// What became of a search in a saved map, and of levelling.
struct SiteRecord {
  struct Levelling {
    std::string source;
    double turn_deg = 0;
    double sigma_deg = 0;
  };

  std::string map;               ///< Empty without one.
  std::vector<bool> is_in_map;   ///< For each scan.
  std::vector<double> overlaps;  ///< For each place that was found.
  std::optional<Levelling> levelling;
};

/// The `site` object of `summary.json`.
std::string site_json(const SiteRecord& site);

/// The content of `loops.csv`.
std::string loops_csv(const RefinementRecord& refinement, const std::deque<ScanRecord>& scans);

/// The `refinement` object of `summary.json`, or null.
nlohmann::ordered_json refinement_json(const std::optional<RefinementRecord>& refinement);

/// Such as "12 closures; 3 scans placed again".
std::string describe(const RefinementRecord& refinement);

}  // namespace rvoxel::report
