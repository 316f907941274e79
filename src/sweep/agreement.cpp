#include "sweep/agreement.hpp"

#include <algorithm>
#include <rvoxel/core/error.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "core/so3.hpp"
#include "eval/alignment.hpp"
#include "eval/metrics.hpp"
#include "eval/pairing.hpp"
#include "report/comparison/metric.hpp"

namespace rvoxel::sweep {
namespace {

/// Without poses if the file cannot be read. The plots warn of that.
Trajectory trajectory_of(const Layout& layout, const report::RunResult& run) {
  try {
    return io::read_trajectory(layout.run(run.id) / "trajectory.tum");
  } catch (const InputError&) {
    return {};
  }
}

/// Another system may stamp a scan at its other end.
eval::Pairs paired(const Trajectory& own, const Trajectory& other) {
  if (own.poses.empty() || other.poses.empty()) return {};
  eval::EvalOptions options;
  options.max_diff_s = 0.1;
  return eval::pair_poses(own, {other}, options);
}

void add_distances_within(const Layout& layout, const std::vector<report::RunResult*>& repeats) {
  constexpr std::size_t kMostOthers = 12;  // Enough for a median.
  std::vector<Trajectory> paths;
  paths.reserve(repeats.size());
  for (const report::RunResult* run : repeats) paths.push_back(trajectory_of(layout, *run));
  for (std::size_t i = 0; i < paths.size(); ++i) {
    std::vector<double> distances_m;
    for (std::size_t k = 1; k < paths.size() && k <= kMostOthers; ++k) {
      const eval::Pairs pairs = paired(paths[i], paths[(i + k) % paths.size()]);
      if (pairs.size() >= eval::kFewestPairsToFit)
        distances_m.push_back(eval::aligned_rmse_m(pairs));
    }
    if (distances_m.empty()) continue;
    // The lower of two middle values, so that one lost repeat of three does not count for the rest.
    std::ranges::sort(distances_m);
    repeats[i]->figures[report::kRepeatDistance.key] = distances_m[(distances_m.size() - 1) / 2];
  }
}

/// The scan is counted from the first of `own`.
std::optional<report::Parting> parting_between(const Trajectory& own, const Trajectory& other) {
  constexpr double kUsualRangeM = 10;  // A turn counts by how far it moves a point at this range.
  constexpr double kLeastStepM = 1e-6;
  const eval::Pairs pairs = paired(own, other);
  std::vector<double> steps_m(pairs.size());
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    const eval::MotionError error = eval::motion_error(pairs, i - 1, i);
    steps_m[i] = error.translation_m + kUsualRangeM * kRadPerDeg * error.rotation_deg;
  }
  const double most_m = steps_m.empty() ? 0 : std::ranges::max(steps_m);
  if (!(most_m > kLeastStepM)) return std::nullopt;
  // What follows a wrong step is often larger than that step itself.
  const auto first = std::ranges::find_if(steps_m, [&](double m) { return m >= most_m / 2; });
  const TimeNs time_ns = pairs.estimate[first - steps_m.begin()].time_ns;
  const auto scan = eval::first_from(own.poses, time_ns) - own.poses.begin();
  return report::Parting{static_cast<std::size_t>(scan), *first, {}};
}

bool has_trajectory(const report::RunResult& run) {
  return run.complete() || run.lost_track;
}

/// The same repeat or seed, or else the first.
const report::RunResult* counterpart(const report::RunResult& run, const report::Runs& others) {
  const auto same = std::ranges::find_if(others, [&](const report::RunResult& other) {
    return run.repeat ? other.repeat == run.repeat : other.seed == run.seed;
  });
  if (same != others.end()) return &*same;
  return others.empty() ? nullptr : others.data();
}

}  // namespace

void add_repeat_distances(const Layout& layout, report::Runs& runs) {
  std::map<std::pair<std::string, std::string>, std::vector<report::RunResult*>> groups;
  for (report::RunResult& run : runs) {
    if (run.repeat && run.complete()) groups[{run.method, run.sequence}].push_back(&run);
  }
  for (const auto& [names, repeats] : groups) add_distances_within(layout, repeats);
}

report::Partings find_partings(const Layout& layout, const Plan& plan,
                               const report::Comparison& comparison) {
  const report::RunGrid grid(comparison.runs);
  const std::string versus = comparison.versus_method();
  report::Partings partings;
  for (std::size_t i = 0; i < comparison.runs.size(); ++i) {
    const report::RunResult& run = comparison.runs[i];
    const report::RunResult* other = counterpart(run, grid.at(versus, run.sequence));
    if (run.method == versus || other == nullptr || !has_trajectory(run) || !has_trajectory(*other))
      continue;
    // Only our own runs are sure to have one pose for each scan.
    std::optional<report::Parting> parting =
        parting_between(trajectory_of(layout, run.has_report ? run : *other),
                        trajectory_of(layout, run.has_report ? *other : run));
    if (!parting) continue;
    parting->scan += plan.jobs[i].first_scan;
    parting->versus_id = other->id;
    partings[run.id] = *parting;
  }
  return partings;
}

}  // namespace rvoxel::sweep
