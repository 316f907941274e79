#include "io/folder/name_times.hpp"

#include <algorithm>
#include <map>

#include "core/time.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {
namespace {

constexpr std::string_view kDigits = "0123456789";

/// Names with a decimal point are seconds. Whole numbers are times if they are Unix times, or as
/// far apart as scans are in nanoseconds.
std::optional<TimeUnit> time_unit_of_names(const Paths& files) {
  const auto has_point = [](const std::filesystem::path& file) {
    return file.stem().has_extension();
  };
  if (std::ranges::any_of(files, has_point)) return TimeUnit::kSeconds;
  const double first = parse_number(files.front().stem().string()).value_or(0);
  const double last = parse_number(files.back().stem().string()).value_or(0);
  const double interval = (last - first) / std::max(static_cast<double>(files.size()) - 1, 1.0);
  if (interval >= 1e7 && interval < 1e10) return TimeUnit::kNanoseconds;
  return time_unit_of_unix_stamp(first);
}

/// The last Unix time in a name, and the digits that follow it after a separator.
struct NamedTime {
  TimeNs whole_ns = 0;
  std::string fraction;
  bool is_decimal = false;
};

std::optional<NamedTime> time_inside(std::string_view name) {
  std::optional<NamedTime> found;
  while (name.find_first_of(kDigits) != std::string_view::npos) {
    name.remove_prefix(name.find_first_of(kDigits));
    const std::string_view number = name.substr(0, name.find_first_not_of(kDigits));
    name.remove_prefix(number.size());
    const std::optional<TimeUnit> unit = time_unit_of_unix_stamp(parse_number(number).value_or(0));
    if (!unit) continue;
    found = {parse_stamp(number, *unit).value_or(Stamp()).time_ns, {}, name.starts_with('.')};
    if (unit == TimeUnit::kSeconds && name.find_first_of("._-") == 0) {
      found->fraction = name.substr(1, name.find_first_not_of(kDigits, 1) - 1);
    }
  }
  return found;
}

template <class TimeOf>
std::vector<TimeNs> order_by(Paths& files, TimeOf time_of) {
  std::multimap<TimeNs, std::filesystem::path> ordered;
  for (const std::filesystem::path& file : files) {
    const std::optional<TimeNs> time_ns = time_of(file.stem().string());
    if (!time_ns) return {};
    ordered.emplace(*time_ns, file);
  }
  files.clear();
  std::vector<TimeNs> times_ns;
  for (const auto& [time_ns, file] : ordered) {
    times_ns.push_back(time_ns);
    files.push_back(file);
  }
  return times_ns;
}

/// A date, or a recording's start followed by a counter, also looks like a Unix time.
bool are_spaced_like_scans(const std::vector<TimeNs>& times_ns) {
  constexpr TimeNs kShortestNs = 5'000'000;
  std::size_t usual = 0;
  for (std::size_t i = 1; i < times_ns.size(); ++i) {
    const TimeNs interval_ns = times_ns[i] - times_ns[i - 1];
    if (interval_ns == 0) return false;
    if (interval_ns >= kShortestNs) ++usual;
  }
  return 2 * usual >= times_ns.size();
}

}  // namespace

std::vector<TimeNs> order_by_names_as_times(Paths& files) {
  const std::optional<TimeUnit> unit = time_unit_of_names(files);
  if (!unit) return {};
  return order_by(files, [&](const std::string& name) {
    const std::optional<Stamp> stamp = parse_stamp(name, *unit);
    return stamp ? std::optional(stamp->time_ns) : std::nullopt;
  });
}

std::vector<TimeNs> order_by_times_inside_names(Paths& files) {
  // A count of nanoseconds may lack its leading zeros, so the longest of all tells the unit.
  std::size_t places = 0;
  for (const std::filesystem::path& file : files) {
    places =
        std::max(places, time_inside(file.stem().string()).value_or(NamedTime()).fraction.size());
  }
  Paths ordered = files;
  std::vector<TimeNs> times_ns =
      order_by(ordered, [&](const std::string& name) -> std::optional<TimeNs> {
        const std::optional<NamedTime> time = time_inside(name);
        if (!time || (!time->is_decimal && (places % 3 != 0 || places > 9))) return std::nullopt;
        const std::string zeros(time->is_decimal ? 0 : places - time->fraction.size(), '0');
        const auto fraction = parse_stamp("0." + zeros + time->fraction, TimeUnit::kSeconds);
        return time->whole_ns + fraction.value_or(Stamp()).time_ns;
      });
  if (times_ns.empty() || !are_spaced_like_scans(times_ns)) return {};
  files = std::move(ordered);
  return times_ns;
}

}  // namespace rvoxel::io
