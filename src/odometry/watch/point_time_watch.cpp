#include "odometry/watch/point_time_watch.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/time.hpp"

namespace rvoxel::watch {
namespace {

// Points in the order of firing have rising times. If those fall once, by a whole sweep, and end
// where they began, they were counted from another start than the sensor's.
bool restarts_midway(std::span<const float> times_s, float span_s) {
  int falls = 0;
  for (std::size_t i = 1; i < times_s.size(); ++i)
    falls += times_s[i - 1] - times_s[i] > span_s / 2 ? 1 : 0;
  const auto [first_s, last_s] = std::ranges::minmax(times_s);
  const float margin_s = span_s / 10;
  return falls == 1 && std::abs(times_s.front() - times_s.back()) < margin_s &&
         times_s.front() > first_s + margin_s && times_s.front() < last_s - margin_s;
}

}  // namespace

PointTimeWatch::Verdict PointTimeWatch::add(const Scan& sample) {
  constexpr double kMostStepsOfScan = 3;
  constexpr int kFewestRestarts = 5;
  const std::optional<TimeNs> before_ns = std::exchange(last_ns_, sample.time_ns);
  Verdict verdict = {seconds_per_unit_};
  if (sample.point_times_s.empty()) return verdict;
  const auto [first, last] = std::ranges::minmax(sample.point_times_s);
  const float span = last - first;
  const double step_s = before_ns ? to_seconds(sample.time_ns - *before_ns) : 0;
  if (step_s > 0 && span * seconds_per_unit_ > kMostStepsOfScan * step_s) {
    verdict.span_s = span;
    // One stray time of about a second does not make shares.
    const auto early = std::ranges::count_if(
        sample.point_times_s, [&, first = first](float t) { return t < first + span / 2; });
    const bool are_shares = seconds_per_unit_ == 1 && span > 0.8F && span < 1.001F &&
                            std::abs(2 * early - std::ssize(sample.point_times_s)) <
                                std::ssize(sample.point_times_s) * 3 / 4;
    if (are_shares) verdict.seconds_per_unit = seconds_per_unit_ = static_cast<float>(step_s);
  }
  restarts_in_a_row_ = restarts_midway(sample.point_times_s, span) ? restarts_in_a_row_ + 1 : 0;
  verdict.restarts_midway = restarts_in_a_row_ >= kFewestRestarts;
  return verdict;
}

void PointTimeWatch::Verdict::report(Findings& findings) const {
  constexpr auto kKind = Finding::Kind::kPointTimes;
  if (seconds_per_unit != 1) {
    findings.report(kKind,
                    "the point times span 1, but a scan cannot last a second when scans are " +
                        decimal(seconds_per_unit, 3) + " s apart",
                    "they were taken as shares of the sweep; give them in seconds");
  } else if (span_s > 0) {
    findings.report(kKind,
                    "the point times span " + decimal(span_s, 3) +
                        " s, which is several times the step between scans",
                    "give them in seconds, or check input.point_time_unit");
  } else if (restarts_midway) {
    findings.report(
        kKind,
        "the point times do not fit the scans: they start again in the middle of each one, as "
        "if they were made from the azimuth for a sweep that begins on another side",
        "unless the points were sorted by azimuth, count the times from each scan's first point");
  }
}

}  // namespace rvoxel::watch
