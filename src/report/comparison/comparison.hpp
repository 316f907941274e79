#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace rvoxel::report {

/// Numbers by their key in `summary.json`, such as "ate_rmse_m" or "modules_ms.ransac".
using Figures = std::map<std::string, double>;

/// Why a complete run has no ATE although one was to be expected.
enum class Unscored { kNo, kNoGroundTruth, kNotPaired };

/// What one method gave on one sequence.
struct RunResult {
  std::string id;  ///< The name of its folder.
  std::string sequence;
  std::string method;
  std::optional<int> seed;          ///< Empty for a method that takes none.
  std::string status = "complete";  ///< Or "failed", "interrupted", "missing".
  std::string message;              ///< Why it is not complete.
  std::size_t scans = 0;
  Figures figures;
  std::vector<std::string> warnings;
  bool has_report = false;
  Unscored unscored = Unscored::kNo;

  bool complete() const { return status == "complete"; }

  std::optional<double> figure(const std::string& key) const {
    const auto found = figures.find(key);
    if (found == figures.end()) return std::nullopt;
    return found->second;
  }
};

/// The results of a sweep. Sequences and methods are shown in the order in which they first come.
struct Comparison {
  std::string title;
  std::vector<std::string> notes;
  std::vector<RunResult> runs;
  /// Quoted figures. Those with a seed appear only in the tables of seeds.
  std::vector<RunResult> published;
  std::string published_credit;
};

/// The different values of one member, in the order in which they first come.
std::vector<std::string> distinct(const std::vector<RunResult>& runs,
                                  std::string RunResult::*member);

}  // namespace rvoxel::report
