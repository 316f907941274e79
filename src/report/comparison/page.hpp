#pragma once

#include "report/comparison/comparison.hpp"
#include "report/comparison/table.hpp"

namespace rvoxel::report {

/// A path seen from above. With ground truth, it also has its error along the way.
struct Track {
  std::string name;
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> distances_m;
  std::vector<double> errors_m;
};

/// The paths of all methods on one sequence, in one frame.
struct Overlay {
  std::string sequence;
  std::optional<Track> ground_truth;
  std::vector<Track> methods;
};

/// A sweep's `report.html`.
std::string comparison_page(const Comparison& comparison, const Document& document,
                            const std::vector<Overlay>& overlays);

}  // namespace rvoxel::report
