#pragma once

#include <charconv>
#include <optional>
#include <rvoxel/core/scan.hpp>
#include <string_view>

#include "io/text/words.hpp"

namespace rvoxel::io {

/// The whole of `text` as a number in C's spelling.
template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
  Number value = 0;
  const char* end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

/// A number like -12.345 of up to 15 characters, to the same bit as `parse_number` but faster.
/// Nothing for any other text.
inline std::optional<double> parse_short_decimal(std::string_view text) {
  static constexpr double kPowersOfTen[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                            1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  if (text.empty() || text.size() > 15 || !is_digit(text.back())) return std::nullopt;
  const bool negative = text.front() == '-';
  std::int64_t digits = 0;
  std::size_t decimals = 0;
  for (std::size_t i = negative ? 1 : 0; i < text.size(); ++i) {
    if (is_digit(text[i])) {
      digits = 10 * digits + (text[i] - '0');
    } else if (text[i] == '.' && decimals == 0) {
      decimals = text.size() - 1 - i;
    } else {
      return std::nullopt;
    }
  }
  // Both are exact as doubles, so their quotient is rounded correctly.
  return (negative ? -1.0 : 1.0) * (static_cast<double>(digits) / kPowersOfTen[decimals]);
}

/// The whole of `text` as a number, with a decimal point or a decimal comma, whatever the locale.
/// "nan" and "inf" are numbers.
std::optional<double> parse_number(std::string_view text);

/// The value is the power of ten that turns the unit into nanoseconds.
enum class TimeUnit { kSeconds = 9, kMilliseconds = 6, kMicroseconds = 3, kNanoseconds = 0 };

inline constexpr TimeUnit kTimeUnits[] = {TimeUnit::kSeconds, TimeUnit::kMilliseconds,
                                          TimeUnit::kMicroseconds, TimeUnit::kNanoseconds};

double nanoseconds_per(TimeUnit unit);

/// "s", "ms", "us" or "ns".
std::string_view symbol_of(TimeUnit unit);

/// The unit that a name ends in, as in "timestamp_ns", "time [ms]" or "us".
std::optional<TimeUnit> time_unit_in_name(std::string_view name);

/// The unit in which `value` is a Unix time between the years 2001 and 2096.
std::optional<TimeUnit> time_unit_of_unix_stamp(double value);

/// The largest unit in which `interval` lasts no longer than `longest_s`. Units are a thousandfold
/// apart, so a rough idea of a sensor's rate is enough to tell them apart.
TimeUnit time_unit_of_interval(double interval, double longest_s);

struct Stamp {
  TimeNs time_ns = 0;
  bool has_exponent = false;
  /// Its digits stop short of whole units and of 0.1 ms, as in a spreadsheet's 2.60459E+11.
  bool coarse = false;
};

/// A decimal number of `unit`s, exact to the nanosecond: it never passes through a double. Nothing
/// for other text, and beyond kMaxStampNs.
std::optional<Stamp> parse_stamp(std::string_view text, TimeUnit unit);

/// "2011-09-26 13:10:51.158069617", taken as UTC.
std::optional<TimeNs> parse_date_time(std::string_view text);

}  // namespace rvoxel::io
