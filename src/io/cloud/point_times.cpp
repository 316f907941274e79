#include "io/cloud/point_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/time.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/damage.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

/// Units are a thousandfold apart, so just one makes a scan last between 1.5 ms and this.
constexpr double kLongestScanS = 1.5;
/// A time is stray if it lies this far from nearly all others of its scan.
constexpr double kStrayS = 0.2;
constexpr std::array<std::string_view, 4> kOriginNames = {"header", "absolute", "scan_start",
                                                          "scan_end"};

double seconds_per(TimeUnit unit) {
  return nanoseconds_per(unit) / kNsPerSecond;
}

Eigen::Map<const Eigen::ArrayXd> as_array(std::span<const double> values) {
  return {values.data(), std::ssize(values)};
}

/// Keeps the points, and their times if there are any, for whose index `keep` holds.
template <class Keep>
std::size_t keep_points(std::vector<Point>& points, std::vector<double>& times, Keep keep) {
  const bool timed = !times.empty();
  const std::size_t before = points.size();
  std::size_t kept = 0;
  while (kept < before && keep(kept)) ++kept;
  for (std::size_t i = kept; i < before; ++i) {
    const bool is_kept = keep(i);
    if (timed) times[kept] = times[i];
    points[kept] = points[i];
    kept += is_kept ? 1 : 0;
  }
  points.resize(kept);
  if (timed) times.resize(kept);
  return before - kept;
}

}  // namespace

void set_point_times(TimeNs base_ns, std::span<const double> offsets_ns, Scan& scan) {
  const TimeNs remainder_ns = (base_ns % 1000 + 1000) % 1000;
  const double rounding_ns = static_cast<double>(remainder_ns) + 500;
  const auto offsets = as_array(offsets_ns);
  const double last_us = offsets_ns.empty() ? 0 : (offsets.maxCoeff() + rounding_ns) * 1e-3;
  const auto end_us = static_cast<std::int64_t>(last_us);
  scan.time_ns = base_ns - remainder_ns + 1000 * end_us;
  scan.point_times_s.resize(offsets_ns.size());
  const auto convert = [&]<class Integer>(Integer end) {
    for (std::size_t i = 0; i < offsets_ns.size(); ++i) {
      const auto time_us = static_cast<Integer>((offsets_ns[i] + rounding_ns) * 1e-3);
      scan.point_times_s[i] = static_cast<float>(static_cast<double>(time_us - end) * 1e-6);
    }
  };
  // Only the shorter integers have vector instructions on every CPU.
  if (std::in_range<std::int32_t>(end_us)) return convert(static_cast<std::int32_t>(end_us));
  convert(end_us);
}

PointClock::PointClock(const InputOptions& options, StampKind stamps, Findings& findings)
    : stamps_(stamps), findings_(findings), set_unit_(time_unit_in_name(options.point_time_unit)) {
  const auto* name = std::ranges::find(kOriginNames, options.point_time_origin);
  if (name != kOriginNames.end()) origin_ = static_cast<Origin>(name - kOriginNames.begin());
}

void PointClock::apply(TimeNs stamp_ns, RawTimes& times, Scan& scan) {
  std::vector<double>& values = times.values;
  convert_shares_of_sweep(times);
  Interval shots = extent(values);
  if (unwrap_times(times, shots.last)) shots = extent(values);
  const std::size_t misses =
      keep_points(scan.points, values, [&](std::size_t i) { return has_return(scan.points[i]); });
  Interval returns = misses > 0 ? extent(values) : shots;
  if (!(returns.first < returns.last)) {
    if (!unit_ && !values.empty()) {
      findings_.note(
          fmt::format("point times: none, as field '{}' is the same for all points", times.name));
    }
    scan.time_ns = std::clamp(stamp_ns + end_after_stamp_ns_, -kMaxStampNs, kMaxStampNs);
    scan.point_times_s.clear();
    return;
  }

  // A recording's first cloud may be a sliver of a scan, and mislead the inference.
  const auto span_s = [&] { return (returns.last - returns.first) * seconds_per(*unit_); };
  if (!unit_ || span_s() > kLongestScanS) unit_ = infer_unit(stamp_ns, times);
  if (span_s() > std::min(kLongestScanS, last_span_s_ + kStrayS) || !returns.holds_all) {
    drop_far_times(stamp_ns, times, scan);
    returns = extent(values);
  }
  last_span_s_ = span_s();

  const TimeNs base_ns = first_point_time(stamp_ns, times, returns, shots);
  const double unit_ns = nanoseconds_per(*unit_);
  for (double& value : values) value = (value - returns.first) * unit_ns;
  set_point_times(base_ns, values, scan);
  end_after_stamp_ns_ = std::clamp(scan.time_ns - stamp_ns, -kMaxStampNs, kMaxStampNs);
}

PointClock::Interval PointClock::extent(std::span<const double> values) {
  // One pass with vectors does for values that are all finite, as their sum then is.
  using Lanes = Eigen::Array<double, 8, 1>;
  if (values.size() >= Lanes::SizeAtCompileTime) {
    Lanes least = as_array(values).tail<Lanes::SizeAtCompileTime>();
    Lanes most = least;
    Lanes sum = least;
    for (std::size_t i = 0; i + least.size() <= values.size(); i += least.size()) {
      const Lanes some = Lanes::Map(&values[i]);
      least = least.min(some);
      most = most.max(some);
      sum += some;
    }
    if (std::isfinite(sum.sum())) return {least.minCoeff(), most.maxCoeff()};
  }
  double first = std::numeric_limits<double>::max();
  double last = std::numeric_limits<double>::lowest();
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    first = value < first ? value : first;
    last = value > last ? value : last;
  }
  return {first, last, std::ranges::all_of(values, [](double t) { return std::isfinite(t); })};
}

PointClock::Interval PointClock::central_extent(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  const std::size_t tail = values.size() / 20;
  return {values[tail], values[values.size() - 1 - tail]};
}

TimeUnit PointClock::infer_unit(TimeNs stamp_ns, const RawTimes& times) const {
  if (set_unit_) return *set_unit_;
  if (times.unit) return *times.unit;
  const auto [first, last, holds_all] = central_extent(times.values);
  const double stamp_s = to_seconds(stamp_ns);
  for (const TimeUnit unit : kTimeUnits) {
    const bool meets_stamp = std::abs(last * seconds_per(unit) - stamp_s) < kLongestScanS;
    if (stamp_s > 1e4 && meets_stamp) return unit;
  }
  // Offsets of a partial scan still reach as far from zero as those of a whole one.
  const double size = std::max(std::abs(first), std::abs(last));
  const double reach = size < 10 * (last - first) ? std::max(size, last - first) : last - first;
  return time_unit_of_interval(reach, kLongestScanS);
}

PointClock::Origin PointClock::infer_origin(TimeNs stamp_ns, FieldType type, Interval times_s) {
  const auto distance_s = [&](double time_s) {
    return std::max({times_s.first - time_s, time_s - times_s.last, 0.0});
  };
  const double from_zero_s = distance_s(0);
  const double from_stamp_s = distance_s(to_seconds(stamp_ns));
  const bool relative = from_zero_s < kLongestScanS;
  const bool absolute = from_stamp_s < kLongestScanS;
  if (relative && absolute) {
    // Both fit while a clock that started at zero is young. The second cloud settles it, as only
    // absolute times move on with the stamps.
    const double lag_s = to_seconds(stamp_ns) - times_s.first;
    if (undecided_) {
      const bool moved_on =
          std::abs(lag_s - undecided_->lag_s) < std::abs(times_s.first - undecided_->first_s);
      return origin_.emplace(moved_on ? Origin::kAbsolute : Origin::kHeader);
    }
    undecided_ = {times_s.first, lag_s};
    const bool wide = type >= FieldType::kFloat64;
    const bool nearer =
        wide ? from_stamp_s <= from_zero_s + 0.005 : from_stamp_s + 0.05 < from_zero_s;
    return nearer ? Origin::kAbsolute : Origin::kHeader;
  }
  if (relative) return origin_.emplace(Origin::kHeader);
  return origin_.emplace(absolute || stamps_ == StampKind::kNominal ? Origin::kAbsolute
                                                                    : Origin::kScanStart);
}

void PointClock::convert_shares_of_sweep(RawTimes& times) {
  constexpr double kLongestPeriodS = 0.4;  // Beyond it, the values could be seconds.
  if (set_unit_ || times.unit || !is_floating(times.type)) return;
  if (!has_shares_) {
    if (period_s_ <= 0 || period_s_ > kLongestPeriodS) return;
    const auto [first, last, holds_all] = extent(times.values);
    // One stray time of about a second does not make shares.
    if (first < 0 || first > 0.2 || last < 0.8 || last > 1.001 ||
        central_extent(times.values).last < 0.7) {
      return;
    }
    has_shares_ = true;
    unit_ = TimeUnit::kSeconds;
    findings_.warn(fmt::format(
        "the point times in field '{}' run from 0 to 1, but a scan cannot last a second when scans "
        "are {:.3g} s apart, so they are taken as shares of the sweep; if they are seconds, set "
        "input.point_time_unit=s",
        times.name, period_s_));
  }
  for (double& value : times.values) value *= period_s_;
}

// An unsigned time wraps round where it lies before the stamp, or where its counter overflows. If
// only a few do, they may as well be damaged, and are left to be dropped.
bool PointClock::unwrap_times(RawTimes& times, double latest) {
  constexpr double kRange = 4'294'967'296;
  if (times.type != FieldType::kUint32 || latest <= 0.75 * kRange) return false;
  std::vector<double>& values = times.values;
  const auto high = std::ranges::count_if(values, [](double t) { return t > 0.75 * kRange; });
  if (20 * high <= std::ssize(values)) return false;
  const auto low = std::ranges::count_if(values, [](double t) { return t < 0.25 * kRange; });
  // Shots without a return may have the time zero.
  if (high + low < std::ssize(values) || 20 * (low - std::ranges::count(values, 0)) <= high)
    return false;
  for (double& value : values) value -= value > kRange / 2 ? kRange : 0;
  findings_.note(fmt::format(
      "point times: those in field '{}' that wrap round at 2^32 are unwrapped", times.name));
  return true;
}

void PointClock::drop_far_times(TimeNs stamp_ns, RawTimes& times, Scan& scan) {
  constexpr double kFarS = 5;  // Bounds a scan whose unit is wrong.
  const double unit_s = seconds_per(*unit_);
  const Interval central = central_extent(times.values);
  const double span_s = (central.last - central.first) * unit_s;
  const double margin_s = std::max(span_s, kStrayS);
  const auto is_near = [&](double time) {
    const double since_first_s = (time - central.first) * unit_s;
    return since_first_s >= -std::min(margin_s, kFarS) &&
           since_first_s <= std::min(span_s + margin_s, kFarS);
  };
  const auto stray = std::ranges::find_if_not(times.values, is_near);
  if (stray == times.values.end()) return;
  const std::string first = fmt::format("is {:.6g} s in field '{}' of the scan at {}",
                                        *stray * unit_s, times.name, stamp_text(stamp_ns));
  const std::size_t dropped = keep_points(scan.points, times.values,
                                          [&](std::size_t i) { return is_near(times.values[i]); });
  findings_.count("points dropped because their time lies far outside their scan", first, dropped);
}

TimeNs PointClock::first_point_time(TimeNs stamp_ns, const RawTimes& times, Interval returns,
                                    Interval shots) {
  const double unit_s = seconds_per(*unit_);
  const Origin origin =
      origin_ ? *origin_
              : infer_origin(stamp_ns, times.type, {returns.first * unit_s, returns.last * unit_s});
  describe(times.name, origin);

  // A scan starts and ends with a shot, whether or not that returned.
  const Interval span = (shots.last - shots.first) * unit_s <= kLongestScanS ? shots : returns;
  double value_at_stamp = 0;
  if (origin == Origin::kScanStart) value_at_stamp = span.first;
  if (origin == Origin::kScanEnd) value_at_stamp = span.last;
  const long double time_ns =
      static_cast<long double>(returns.first - value_at_stamp) * nanoseconds_per(*unit_) +
      (origin == Origin::kAbsolute ? 0 : stamp_ns);
  if (std::abs(time_ns) < kMaxStampNs) return std::llround(time_ns);
  throw DamageError(fmt::format("{} {} in field '{}' is not a time; check input.point_time_unit",
                                returns.first, symbol_of(*unit_), times.name));
}

void PointClock::describe(const std::string& field, Origin origin) {
  constexpr std::array<std::string_view, 4> kMeanings = {
      "counted from the cloud's stamp", "absolute",
      "shifted from their own clock to put the first point at the cloud's stamp",
      "shifted to put the last point at the cloud's stamp"};
  const auto index = static_cast<std::size_t>(origin);
  findings_.note(fmt::format(
      "point times: field '{}' in {}, {} (input.point_time_unit={}, input.point_time_origin={})",
      field, symbol_of(*unit_), kMeanings[index], symbol_of(*unit_), kOriginNames[index]));
}

}  // namespace rvoxel::io
