#include "pipeline/tracking_verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

namespace rvoxel::pipeline {
namespace {

/// What is judged of a scan.
struct Judged : report::FinalState {
  std::size_t number = 0;
  bool has_points = false;
  bool has_matches = false;
};

/// Such as "3, 17-21".
template <class Predicate>
std::string list_stretches(const std::vector<Judged>& scans, const Predicate& is_listed) {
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

std::string failure_cause(const std::vector<Judged>& scans, std::size_t lost) {
  std::size_t lost_at_end = 0;
  std::size_t first_lost = 0;
  for (auto s = scans.rbegin(); s != scans.rend() && s->tracking != Tracking::kGood; ++s) {
    if (s->tracking != Tracking::kLost) continue;
    ++lost_at_end;
    first_lost = s->number;
  }
  if (lost_at_end >= kLostForGoodScans) {
    return fmt::format("tracking was lost at scan {} and not found again", first_lost);
  }
  if (lost > 0 && 2 * lost >= scans.size()) {
    return fmt::format("tracking was lost in {} of {} scans", lost, scans.size());
  }
  if (std::ranges::count_if(scans, &Judged::has_points) > 1 &&
      std::ranges::none_of(scans, &Judged::has_matches)) {
    return "tracking never began: no scan matched a plane of the map";
  }
  return {};
}

void warn_of_open_ends(const std::vector<Judged>& scans, const report::RefinementRecord& refinement,
                       std::vector<std::string>& warnings) {
  constexpr std::size_t kMostNamed = 4;
  if (refinement.separate_maps > 1) {
    const auto is_apart = [](const Judged& scan) { return scan.part.value_or(0) != 0; };
    warnings.push_back(fmt::format(
        "the path has {} parts that could not be placed against each other, so {} of {} scans ({}) "
        "lie to the first part only by the odometry's guess; see the column part in scans.csv",
        refinement.separate_maps, std::ranges::count_if(scans, is_apart), scans.size(),
        list_stretches(scans, is_apart)));
  }
  if (refinement.unclosed.empty()) return;
  std::vector<std::string> pairs;
  for (const report::ClosureRecord& place : refinement.unclosed) {
    if (pairs.size() == kMostNamed) break;
    pairs.push_back(fmt::format("scan {} as scan {}, {:.1f} m apart", scans[place.later].number,
                                scans[place.earlier].number, place.correction_m));
  }
  warnings.push_back(fmt::format(
      "a place was recognised but not closed, because the path between the visits contradicts it "
      "({}{}); either two places look alike, or the path is wrong between them",
      fmt::join(pairs, "; "), refinement.unclosed.size() > kMostNamed ? "; ..." : ""));
}

}  // namespace

TrackingVerdict judge_tracking(const std::deque<report::ScanRecord>& records,
                               const std::optional<report::RefinementRecord>& refinement) {
  std::vector<Judged> scans;
  for (const report::ScanRecord& record : records) {
    const ScanResult& result = record.result;
    scans.push_back({refinement ? refinement->states.at(scans.size())
                                : report::FinalState{result.tracking, result.doubt},
                     record.number, result.points > 0, result.matches > 0});
  }
  const auto is_lost = [](const Judged& s) { return s.tracking == Tracking::kLost; };
  const std::size_t lost = std::ranges::count_if(scans, is_lost);
  TrackingVerdict verdict;
  if (lost > 0) {
    verdict.warnings.push_back(fmt::format(
        "tracking was lost in {} of {} scans ({}); their poses are not to be trusted, and those "
        "after them may be offset",
        lost, scans.size(), list_stretches(scans, is_lost)));
  }
  for (const auto& [doubt, explanation] : kExplanations) {
    const auto has_doubt = [wanted = doubt](const Judged& s) {
      return s.tracking == Tracking::kDegraded && s.doubt == wanted;
    };
    if (const auto count = std::ranges::count_if(scans, has_doubt); count > 0) {
      verdict.warnings.push_back(fmt::format("tracking was degraded in {} of {} scans ({}): {}",
                                             count, scans.size(), list_stretches(scans, has_doubt),
                                             explanation));
    }
  }
  if (refinement) warn_of_open_ends(scans, *refinement, verdict.warnings);
  if (const std::string cause = failure_cause(scans, lost); !cause.empty()) {
    verdict.failure = cause +
                      "; check the input with --inspect, then --rate, imu.T_imu_lidar and "
                      "map.voxel_size_m";
  }
  return verdict;
}

}  // namespace rvoxel::pipeline
