#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rvoxel::sweep {

/// The gate's answer on one job, on the repeats of one, or on one demand.
struct Verdict {
  std::string id;
  std::vector<std::string> lines;     ///< One for each figure.
  std::vector<std::string> failures;  ///< None if it passes.

  /// Fails it if a count such as "scans" has fallen.
  void hold_count(const std::string& key, double expected, double count);

  /// Fails it if the figure is missing or above its limit.
  void hold_figure(const std::string& key, double expected, std::optional<double> value,
                   double limit);
};

void print_verdicts(const std::vector<Verdict>& verdicts);

std::string junit_xml(const std::vector<Verdict>& verdicts);

std::ptrdiff_t count_failed(const std::vector<Verdict>& verdicts);

}  // namespace rvoxel::sweep
