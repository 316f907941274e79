#include "io/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string>

#include "core/time.hpp"
#include "io/limits.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// Removes a sign, which may be the typographic minus, and says whether it was negative.
bool take_sign(std::string_view& text) {
  for (const std::string_view sign : {"+", "-", "\xE2\x88\x92"}) {
    if (!text.starts_with(sign)) continue;
    text.remove_prefix(sign.size());
    return sign != "+";
  }
  return false;
}

std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

/// whole.fraction × 10^shift, rounded to an integer.
std::optional<TimeNs> shifted(std::string_view whole, std::string_view fraction, int shift) {
  const auto digit = [&](std::ptrdiff_t i) {
    const std::ptrdiff_t in_fraction = i - std::ssize(whole);
    if (i < 0 || in_fraction >= std::ssize(fraction)) return 0;
    return (in_fraction < 0 ? whole[i] : fraction[in_fraction]) - '0';
  };
  const std::ptrdiff_t count = std::ssize(whole) + shift;
  TimeNs value = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    if (value >= kMaxStampNs / 10) return std::nullopt;
    value = value * 10 + digit(i);
  }
  return value + (digit(count) >= 5 ? 1 : 0);
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const std::optional<double> plain = parse_whole<double>(text)) return plain;
  const bool negative = take_sign(text);
  if (text.starts_with('-') || text.starts_with(',') || text.ends_with(',')) return std::nullopt;
  std::string respelled(text);
  std::ranges::replace(respelled, ',', '.');
  const std::optional<double> size = parse_whole<double>(respelled);
  return size && negative ? -*size : size;
}

double nanoseconds_per(TimeUnit unit) {
  return std::array{1.0, 1e3, 1e6, 1e9}[static_cast<std::size_t>(unit) / 3];
}

std::string_view symbol_of(TimeUnit unit) {
  return std::array{"ns", "us", "ms", "s"}[static_cast<std::size_t>(unit) / 3];
}

std::optional<TimeUnit> time_unit_in_name(std::string_view name) {
  constexpr std::pair<std::string_view, TimeUnit> kSpellings[] = {
      {"sec", TimeUnit::kSeconds},       {"seconds", TimeUnit::kSeconds},
      {"msec", TimeUnit::kMilliseconds}, {"milliseconds", TimeUnit::kMilliseconds},
      {"usec", TimeUnit::kMicroseconds}, {"microseconds", TimeUnit::kMicroseconds},
      {"nsec", TimeUnit::kNanoseconds},  {"nanoseconds", TimeUnit::kNanoseconds},
      {"µs", TimeUnit::kMicroseconds},   {"μs", TimeUnit::kMicroseconds}};
  name = name.substr(0, name.find_last_not_of(" ])") + 1);
  const std::string word = to_lower(name.substr(name.find_last_of(" _[(/.") + 1));
  for (const TimeUnit unit : kTimeUnits) {
    if (word == symbol_of(unit)) return unit;
  }
  for (const auto& [spelling, unit] : kSpellings) {
    if (word == spelling) return unit;
  }
  return std::nullopt;
}

std::optional<TimeUnit> time_unit_of_unix_stamp(double value) {
  for (const TimeUnit unit : kTimeUnits) {
    const double time_ns = value * nanoseconds_per(unit);
    if (time_ns >= 1e18 && time_ns < 4e18) return unit;
  }
  return std::nullopt;
}

TimeUnit time_unit_of_interval(double interval, double longest_s) {
  for (const TimeUnit unit : kTimeUnits) {
    if (interval * nanoseconds_per(unit) <= longest_s * kNsPerSecond) return unit;
  }
  return TimeUnit::kNanoseconds;
}

std::optional<Stamp> parse_stamp(std::string_view text, TimeUnit unit) {
  const bool negative = take_sign(text);
  const std::string_view whole = take_digits(text);
  const std::string_view fraction = take_one_of(text, ".,") ? take_digits(text) : "";
  if (whole.empty() && fraction.empty()) return std::nullopt;

  const bool has_exponent = take_one_of(text, "eE");
  int exponent = 0;
  if (has_exponent) {
    const bool downwards = take_sign(text);
    const std::optional<int> size = parse_whole<int>(take_digits(text));
    if (!size || *size > 400) return std::nullopt;
    exponent = downwards ? -*size : *size;
  }
  const std::optional<TimeNs> size_ns = shifted(whole, fraction, exponent + static_cast<int>(unit));
  if (!text.empty() || !size_ns) return std::nullopt;

  const std::ptrdiff_t last_place = exponent - std::ssize(fraction);
  return Stamp{negative ? -*size_ns : *size_ns, has_exponent,
               last_place > 0 && last_place + static_cast<int>(unit) >= 5};
}

std::optional<TimeNs> parse_date_time(std::string_view text) {
  std::array<unsigned, 5> parts = {};
  for (unsigned& part : parts) {
    const std::optional<unsigned> value = parse_whole<unsigned>(take_digits(text));
    if (!value || *value > 2100 || !take_one_of(text, "-/:T \t;,")) return std::nullopt;
    part = *value;
    text = trimmed(text);
  }
  const auto [year, month, day, hour, minute] = parts;
  const std::chrono::year_month_day date =
      std::chrono::year(static_cast<int>(year)) / std::chrono::month(month) / std::chrono::day(day);
  if (text.ends_with('Z')) text.remove_suffix(1);
  const std::optional<Stamp> second = parse_stamp(text, TimeUnit::kSeconds);
  if (year < 1970 || month > 12 || day > 31 || !date.ok() || hour > 23 || minute > 59 || !second ||
      second->time_ns < 0 || second->time_ns >= 61 * kNsPerSecond) {
    return std::nullopt;
  }
  const std::chrono::sys_days midnight = date;
  const TimeNs days = midnight.time_since_epoch().count();
  return ((days * 24 + hour) * 60 + minute) * 60 * kNsPerSecond + second->time_ns;
}

}  // namespace rvoxel::io
