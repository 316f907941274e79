#include "gnss/fusion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/time.hpp"
#include "gnss/problem.hpp"

namespace rvoxel::gnss {
namespace {

/// Those whose own fixes lie far enough apart to tell their heading.
std::vector<int> placed_parts(const Problem& problem) {
  const Placing& placing = problem.placing;
  std::map<int, Eigen::AlignedBox3d> boxes;
  for (std::size_t i = 0; i < placing.fixes.size(); ++i) {
    const std::optional<int> part =
        problem.track.part_at(placing.fixes[i].time_ns + placing.offset_ns);
    if (part && placing.verdicts[i] == Verdict::kUsed)
      boxes[*part].extend(placing.fixes[i].position);
  }
  std::vector<int> parts;
  for (const auto& [part, box] : boxes) {
    if (kWorstHeadingRad * box.diagonal().norm() >
        kClearSigmas * problem.fixes.noise().typical_m[0])
      parts.push_back(part);
  }
  return parts;
}

void sum_up(Problem& problem) {
  const Placing& placing = problem.placing;
  Outcome& outcome = problem.outcome;
  const std::vector<Residual> residuals = problem.fixes.residuals();
  Eigen::Array2d squares_m2 = Eigen::Array2d::Zero();
  Eigen::Array2d counts = Eigen::Array2d::Zero();
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    const Eigen::Vector3d& residual_m = residuals[i].present_m;
    const Fix& fix = placing.fixes[i];
    outcome.fixes.push_back({fix.time_ns,
                             problem.track.nearest_scan(fix.time_ns + placing.offset_ns),
                             fix.position + placing.shift_m, residual_m, placing.verdicts[i]});
    if (placing.verdicts[i] != Verdict::kUsed) continue;
    squares_m2 += Eigen::Array2d(residual_m.head<2>().squaredNorm(), std::pow(residual_m.z(), 2));
    counts += Eigen::Array2d(2, fix.has_height ? 1 : 0);
  }
  outcome.source = problem.log.name;
  outcome.without_fix = problem.log.without_fix;
  outcome.skipped = placing.skipped;
  outcome.residual_rms_m = (squares_m2 / counts.max(1)).sqrt();
  outcome.sigmas_m = problem.fixes.noise().typical_m;
  outcome.correlated_fixes = problem.fixes.noise().correlation;
  outcome.lever_arm_m = problem.view.graph.vector(problem.receiver.lever_arm_m);
  if (outcome.open_lever_arm_directions.size() == 3) outcome.lever_arm_m.setZero();
  outcome.time_offset_s = to_seconds(placing.offset_ns);
  if (outcome.time_offset_sigma_s)
    outcome.time_offset_s += problem.view.graph.vector(problem.receiver.time_offset_s)[0];
}

void warn_of_fixes(Problem& problem) {
  const Placing& placing = problem.placing;
  constexpr std::size_t kFixesPerHarmlessReject = 50;
  const std::size_t all = placing.fixes.size();
  const std::size_t rejected = all - std::ranges::count(placing.verdicts, Verdict::kUsed);
  if (rejected * kFixesPerHarmlessReject > all) {
    problem.warn(
        fmt::format("{} of {} fixes are rejected; georeference.json lists them", rejected, all));
  }
  if (const std::optional<double> factor = problem.fixes.noise().misstated_factor) {
    problem.warn(
        fmt::format("the fixes lie {:.3g} times as far from the path as their stated deviation, "
                    "so the measured one is used",
                    *factor));
  }
  if (problem.fixes.slack() > 1) {
    problem.warn(
        fmt::format("the fixes contradict the scans, and count as {:g} times less exact so as not "
                    "to tear the map; {}",
                    problem.fixes.slack(), advice_for_misfit(problem.log)));
  }
}

}  // namespace

Fusion::Fusion(FixLog log, GnssOptions options)
    : log_(std::move(log)), options_(std::move(options)) {
  require_fit_to_try(log_, options_);
}

Fusion::~Fusion() = default;

std::vector<int> Fusion::add_factors(const refine::GraphView& view) {
  const std::vector<double> snapshot = view.graph.snapshot();
  const auto known = std::ssize(view.graph.factors());
  try {
    problem_ = std::make_unique<Problem>(log_, options_, view);
    return placed_parts(*problem_);
  } catch (const InputError&) {
    refusal_ = std::current_exception();
    const std::vector<const graph::Factor*> all = view.graph.factors();
    view.graph.remove({all.begin() + known, all.end()});
    view.graph.restore(snapshot);
    return {};
  }
}

std::optional<refine::Frame> Fusion::frame() {
  if (!problem_) return std::nullopt;
  const std::unique_ptr<Problem> problem = std::move(problem_);
  sum_up(*problem);
  warn_of_fixes(*problem);
  outcome_ = std::move(problem->outcome);
  return refine::Frame{Eigen::Translation3d(problem->placing.shift_m) *
                           problem->view.graph.pose(problem->receiver.T_local_graph),
                       problem->placing.origin};
}

}  // namespace rvoxel::gnss
