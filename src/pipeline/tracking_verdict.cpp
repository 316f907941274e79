#include "pipeline/tracking_verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "report/run_figures.hpp"

namespace rvoxel::pipeline {
namespace {

/// Such as "3, 17-21".
template <class Predicate>
std::string list_stretches(const std::deque<report::ScanRecord>& scans,
                           const Predicate& is_listed) {
  constexpr std::size_t kMostStretches = 6;
  std::vector<std::string> stretches;
  auto first = std::find_if(scans.begin(), scans.end(), is_listed);
  while (first != scans.end() && stretches.size() < kMostStretches) {
    const auto end = std::find_if_not(first, scans.end(), is_listed);
    stretches.push_back(end - first == 1 ? std::to_string(first->number)
                                         : fmt::format("{}-{}", first->number, (end - 1)->number));
    first = std::find_if(end, scans.end(), is_listed);
  }
  return fmt::format("{}{}", fmt::join(stretches, ", "), first == scans.end() ? "" : ", ...");
}

// What each doubt means to a user.
constexpr std::array<std::pair<Doubt, std::string_view>, 6> kExplanations = {{
    {Doubt::kFewPoints, "they are empty or nearly so, and their poses are the prediction"},
    {Doubt::kPoorFit, "few of their points lie on the map's planes, so their poses may be wrong"},
    {Doubt::kOpenDirection,
     "they leave a direction open, as in a tunnel, so part of the pose is the prediction"},
    {Doubt::kAmbiguous, "another pose fits them about as well, so the path may have slipped there"},
    {Doubt::kLeap,
     "they fit far from where the motion led, so the path jumps there, as it does on meeting an "
     "old part of the map"},
    {Doubt::kImuConflict,
     "the IMU feels a motion that the scans do not show, so either the surroundings move with the "
     "sensor, as in a lift, and the path misses that motion, or the IMU's samples are wrong there"},
}};

std::string failure_cause(const std::deque<report::ScanRecord>& scans, std::size_t lost) {
  std::size_t lost_at_end = 0;
  std::size_t first_lost = 0;
  for (auto s = scans.rbegin(); s != scans.rend() && s->result.tracking != Tracking::kGood; ++s) {
    if (s->result.tracking != Tracking::kLost) continue;
    ++lost_at_end;
    first_lost = s->number;
  }
  if (lost_at_end >= kLostForGoodScans) {
    return fmt::format("tracking was lost at scan {} and not found again", first_lost);
  }
  if (lost > 0 && 2 * lost >= scans.size()) {
    return fmt::format("tracking was lost in {} of {} scans", lost, scans.size());
  }
  const auto has_points = [](const report::ScanRecord& s) { return s.result.points > 0; };
  const auto has_matches = [](const report::ScanRecord& s) { return s.result.matches > 0; };
  if (std::ranges::count_if(scans, has_points) > 1 && std::ranges::none_of(scans, has_matches)) {
    return "tracking never began: no scan matched a plane of the map";
  }
  return {};
}

}  // namespace

TrackingVerdict judge_tracking(const std::deque<report::ScanRecord>& scans) {
  const report::TrackingCounts counts = report::count_tracking(scans);
  TrackingVerdict verdict;
  if (counts.lost > 0) {
    const auto is_lost = [](const report::ScanRecord& s) {
      return s.result.tracking == Tracking::kLost;
    };
    verdict.warnings.push_back(fmt::format(
        "tracking was lost in {} of {} scans ({}); their poses are not to be trusted, and those "
        "after them may be offset",
        counts.lost, scans.size(), list_stretches(scans, is_lost)));
  }
  for (const auto& [doubt, explanation] : kExplanations) {
    const auto has_doubt = [wanted = doubt](const report::ScanRecord& s) {
      return s.result.tracking == Tracking::kDegraded && s.result.doubt == wanted;
    };
    if (const auto count = std::ranges::count_if(scans, has_doubt); count > 0) {
      verdict.warnings.push_back(fmt::format("tracking was degraded in {} of {} scans ({}): {}",
                                             count, scans.size(), list_stretches(scans, has_doubt),
                                             explanation));
    }
  }
  if (const std::string cause = failure_cause(scans, counts.lost); !cause.empty()) {
    verdict.failure = cause +
                      "; check the input with --inspect, then --rate, imu.T_imu_lidar and "
                      "map.voxel_size_m";
  }
  return verdict;
}

}  // namespace rvoxel::pipeline
