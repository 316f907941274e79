#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "report/comparison/comparison.hpp"
#include "report/comparison/distributions.hpp"

// A run is one draw from what a method can give on a sequence. Errors have heavy tails, so draws
// are compared by their logarithms, and lost runs are counted apart.

namespace rvoxel::report {

/// Fewer values than this say too little about their spread.
inline constexpr std::size_t kFewestRepeats = 3;

/// The error beyond which one of these runs counts as lost. They are one method's on one sequence.
double loss_limit_m(const Runs& runs);

/// Whether the run failed because it lost track, or its error is beyond the limit.
bool is_lost(const RunResult& run, double limit_m);

Losses losses_of(const Runs& runs, double limit_m);

/// One figure of one method on one sequence.
struct Draws {
  std::vector<double> logs;  ///< Of the runs that are not lost.
  std::vector<int> repeats;  ///< The number of each of those; none in a sweep without repeats.
  Losses losses;
  bool is_whole = true;  ///< False if a run that is not lost has no such figure.
};

Draws draws_of(const Runs& runs, const std::string& key, double limit_m);

double mean_of(std::span<const double> values);

/// The sum of the squared deviations from their mean.
double scatter_of(std::span<const double> values);

}  // namespace rvoxel::report
