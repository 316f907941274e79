#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/comparison/comparison.hpp"
#include "report/comparison/distributions.hpp"
#include "report/comparison/metric.hpp"

namespace rvoxel::report {

enum class Outcome : unsigned char { kUndecided, kBetter, kWorse };

const char* name_of(Outcome outcome);

/// One method's figure against another's, on one sequence or over all.
struct Contrast {
  std::optional<double> ratio;  ///< Of the geometric means of the runs that are not lost.
  std::optional<double> low;    ///< The ends of the ratio's 95 % interval.
  std::optional<double> high;
  std::optional<double> p_value;  ///< Two-sided, and for this comparison alone.
  Outcome verdict = Outcome::kUndecided;
  std::string reason;  ///< Empty where the interval explains the verdict.
  std::optional<int> repeats_needed;
  Losses losses;
  Losses versus_losses;
  bool single_draw = false;  ///< One side is one run, and is taken to vary as the other does.
  bool is_fair = true;       ///< False for times that were not measured alike.
};

struct MethodContrast {
  std::string method;
  std::string versus;
  std::string metric;
  Contrast overall;
  std::vector<std::pair<std::string, Contrast>> by_sequence;

  /// Null for a sequence on which neither has the figure.
  const Contrast* on(const std::string& sequence) const;
};

/// Each other method that has the figure against `versus`. The chance that any overall verdict is
/// false is at most 5 %, and so is the chance for all the verdicts on single sequences together.
std::vector<MethodContrast> contrasts_of(const RunGrid& grid, const std::string& versus,
                                         const Metric& metric);

/// The same for every compared figure.
std::vector<MethodContrast> contrasts_of(const Comparison& comparison);

/// Whether so many of the runs waited for a core that their wall times cannot be trusted.
bool machine_was_busy(const Runs& runs);

}  // namespace rvoxel::report
