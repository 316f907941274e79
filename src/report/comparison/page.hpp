#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// Where a run leaves the path of the same repeat of the method that it is compared with.
struct Parting {
  std::size_t scan = 0;
  double step_m = 0;  ///< How much the two steps to that scan differ.
  std::string versus_id;
};

/// A path seen from above. With ground truth, it also has its error along the way.
struct Track {
  std::string name;
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> distances_m;
  std::vector<double> errors_m;
};

/// The paths of all runs on one sequence, in one frame. Each has its method's name.
struct Overlay {
  std::string sequence;
  std::optional<Track> ground_truth;
  std::vector<Track> runs;
};

/// By the run's id.
using Partings = std::map<std::string, Parting>;

/// A sweep's `report.html`.
std::string comparison_page(const Comparison& comparison, const Document& document,
                            const std::vector<Overlay>& overlays, const Partings& partings);

}  // namespace rvoxel::report
