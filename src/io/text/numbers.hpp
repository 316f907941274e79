#pragma once

#include <optional>
#include <rvoxel/core/scan.hpp>
#include <string_view>

namespace rvoxel::io {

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
