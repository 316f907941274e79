#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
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
  std::optional<int> repeat;  ///< From 1; empty without repeats, and for a method that runs once.
  bool lost_track = false;    ///< It failed for that reason, which is a result and not a mishap.
  std::string former_id;      ///< What earlier releases called the job, if that differs.
  std::optional<double> started_s;  ///< In Unix time.
  double waited_share = 0;          ///< Of its wall time, the share in which it waited for a core.

  bool complete() const { return status == "complete"; }

  std::optional<double> figure(const std::string& key) const {
    const auto found = figures.find(key);
    if (found == figures.end()) return std::nullopt;
    return found->second;
  }
};

using Runs = std::vector<RunResult>;

/// The results of a sweep. Sequences and methods are shown in the order in which they first come.
struct Comparison {
  std::string title;
  std::vector<std::string> notes;
  std::vector<RunResult> runs;
  /// Quoted figures. Those with a seed appear only in the tables of seeds.
  std::vector<RunResult> published;
  std::string published_credit;
  std::string versus;  ///< The method that the others are compared with; empty for the first.

  std::string versus_method() const;
  bool has_repeats() const;
};

/// Runs by their method and their sequence.
class RunGrid {
 public:
  explicit RunGrid(const Runs& runs);

  const std::vector<std::string>& methods() const { return methods_; }
  const std::vector<std::string>& sequences() const { return sequences_; }

  /// None if that method did not run on that sequence.
  const Runs& at(const std::string& method, const std::string& sequence) const;

 private:
  std::vector<std::string> methods_;
  std::vector<std::string> sequences_;
  std::map<std::pair<std::string, std::string>, Runs> cells_;
  Runs none_;
};

template <class Predicate>
Runs those_of(const Runs& runs, Predicate keep) {
  Runs kept;
  std::copy_if(runs.begin(), runs.end(), std::back_inserter(kept), keep);
  return kept;
}

/// The different values of one member, in the order in which they first come.
std::vector<std::string> distinct(const std::vector<RunResult>& runs,
                                  std::string RunResult::*member);

}  // namespace rvoxel::report
