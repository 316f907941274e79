#pragma once

#include <algorithm>
#include <iterator>
#include <random>

#include "report/comparison/comparison.hpp"

namespace rvoxel::test {

/// A repeat for each ATE. A negative one stands for a run that failed because it lost track.
inline report::Runs repeats_with(const std::string& method, const std::vector<double>& ates_m,
                                 const std::string& sequence = "walk") {
  report::Runs runs(ates_m.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    report::RunResult& run = runs[i];
    run.id = sequence;
    run.id.append("_").append(method).append("_repeat").append(std::to_string(i + 1));
    run.sequence = sequence;
    run.method = method;
    run.repeat = static_cast<int>(i) + 1;
    run.scans = 100;
    run.lost_track = ates_m[i] < 0;
    run.status = run.lost_track ? "failed" : "complete";
    if (!run.lost_track) run.figures = {{"ate_rmse_m", ates_m[i]}};
  }
  return runs;
}

/// Log-normal errors about `median_m`, of which a share is thirty times as large.
inline std::vector<double> drawn_errors(std::mt19937& random, std::size_t count, double median_m,
                                        double sigma, double lost_share = 0) {
  std::vector<double> errors_m(count);
  for (double& error_m : errors_m) {
    error_m = median_m * std::lognormal_distribution(0.0, sigma)(random);
    if (std::bernoulli_distribution(lost_share)(random)) error_m *= 30;
  }
  return errors_m;
}

inline report::Runs operator+(report::Runs a, report::Runs b) {
  std::ranges::move(b, std::back_inserter(a));
  return a;
}

}  // namespace rvoxel::test
