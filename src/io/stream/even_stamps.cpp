#include "io/stream/even_stamps.hpp"

#include <algorithm>
#include <cmath>

#include "core/time.hpp"

namespace rvoxel::io {
namespace {

/// After a longer pause, in periods, the turns cannot be counted, and a new line begins.
constexpr double kLongestPause = 50;
constexpr std::size_t kFewestStampsToFit = 10;

double middle_value(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// One late stamp looks like a lost scan, but only after a lost scan are the next ones late too.
std::vector<double> turn_numbers(const std::vector<double>& times_s, double period_s) {
  constexpr std::size_t kLookAhead = 8;
  std::vector<double> turns = {0};
  double expected_s = times_s.front();
  for (std::size_t i = 1; i < times_s.size(); ++i) {
    expected_s += period_s;
    double late_s = times_s[i] - expected_s;
    for (std::size_t ahead = 1; ahead < kLookAhead && i + ahead < times_s.size(); ++ahead) {
      late_s =
          std::min(late_s, times_s[i + ahead] - expected_s - static_cast<double>(ahead) * period_s);
    }
    // The earliest of several stamps is usually early, hence more than half a period is added.
    const double lost = std::max(0.0, std::floor(late_s / period_s + 0.55));
    turns.push_back(turns.back() + 1 + lost);
    expected_s += lost * period_s;
    expected_s += (times_s[i] - expected_s) / static_cast<double>(std::min<std::size_t>(i + 1, 50));
  }
  return turns;
}

double least_squares_slope(const std::vector<double>& x, const std::vector<double>& y) {
  double mean_x = 0;
  for (const double value : x) mean_x += value / static_cast<double>(x.size());
  double xy = 0;
  double xx = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    xy += (x[i] - mean_x) * y[i];
    xx += (x[i] - mean_x) * (x[i] - mean_x);
  }
  return xy / xx;
}

}  // namespace

EvenStamps::EvenStamps(std::vector<TimeNs> recorded_ns) : recorded_ns_(std::move(recorded_ns)) {
  std::ranges::sort(recorded_ns_);
  recorded_ns_.erase(std::unique(recorded_ns_.begin(), recorded_ns_.end()), recorded_ns_.end());
  even_ns_ = recorded_ns_;
  if (recorded_ns_.size() < kFewestStampsToFit) return;

  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < recorded_ns_.size(); ++i) {
    intervals_s.push_back(to_seconds(recorded_ns_[i] - recorded_ns_[i - 1]));
  }
  const double period_s = middle_value(intervals_s);
  for (std::size_t first = 0, end = 1; end <= recorded_ns_.size(); ++end) {
    if (end < recorded_ns_.size() && intervals_s[end - 1] < kLongestPause * period_s) continue;
    if (end - first >= kFewestStampsToFit) even_out(first, end, period_s);
    first = end;
  }
  if (!fits_) even_ns_ = recorded_ns_;
}

void EvenStamps::even_out(std::size_t first, std::size_t end, double period_s) {
  std::vector<double> times_s;
  for (std::size_t i = first; i < end; ++i) {
    times_s.push_back(to_seconds(recorded_ns_[i] - recorded_ns_[first]));
  }
  const std::vector<double> turns = turn_numbers(times_s, period_s);
  const double slope_s = least_squares_slope(turns, times_s);
  for (std::size_t i = 0; i < turns.size(); ++i) times_s[i] -= slope_s * turns[i];
  // Jitter is lopsided, so the line goes through the median and not through the mean.
  const double start_s = middle_value(times_s);
  const auto far = std::ranges::count_if(
      times_s, [&](double time_s) { return std::abs(time_s - start_s) > period_s / 2; });
  if (20 * far > std::ssize(times_s)) fits_ = false;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    even_ns_[first + i] = recorded_ns_[first] + to_nanoseconds(start_s + slope_s * turns[i]);
  }
}

TimeNs EvenStamps::operator()(TimeNs recorded_ns) const {
  const auto place = std::ranges::lower_bound(recorded_ns_, recorded_ns);
  if (place == recorded_ns_.end() || *place != recorded_ns) return recorded_ns;
  return even_ns_[place - recorded_ns_.begin()];
}

double EvenStamps::largest_change_s() const {
  TimeNs largest_ns = 0;
  for (std::size_t i = 0; i < even_ns_.size(); ++i) {
    largest_ns = std::max(largest_ns, std::abs(even_ns_[i] - recorded_ns_[i]));
  }
  return to_seconds(largest_ns);
}

}  // namespace rvoxel::io
