#include "io/fixes/read_fixes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "core/time.hpp"
#include "io/bag/bag.hpp"
#include "io/fixes/fix_table.hpp"
#include "io/kitti/oxts.hpp"
#include "io/ros/messages.hpp"
#include "io/ros/topic_stream.hpp"
#include "support/earth.hpp"

namespace rvoxel::io {
namespace {

/// Without a `topic`, the bag must have just one of fixes.
gnss::FixLog read_fix_topic(const std::filesystem::path& path, const std::string& topic,
                            const SpoolShelf& spools) {
  Findings of_bag;  // The run reports those.
  const auto bag = std::make_shared<Bag>(bag_files_at(path), spools, of_bag);
  std::vector<std::string> names;
  for (const TopicSummary& summary : bag->topics()) {
    if (summary.type.ends_with("NavSatFix")) names.push_back(summary.name);
  }
  const auto chosen = std::ranges::find_if(names, [&](const std::string& name) {
    return topic.empty() ? names.size() == 1 : name == topic || name == "/" + topic;
  });
  if (chosen == names.end()) {
    const std::string list =
        names.empty() ? "it has no NavSatFix topic"
                      : fmt::format("its NavSatFix topics are {}", fmt::join(names, ", "));
    throw InputError(
        topic.empty() ? fmt::format("--gnss {}: {}; give a bag with just one, or a CSV file",
                                    path.string(), list)
                      : fmt::format("--gnss {}: is neither a file nor a topic of fixes in {}; {}",
                                    topic, path.string(), list));
  }
  gnss::FixLog log = {*chosen, true};
  Findings findings;
  TopicStream messages(bag, *chosen, findings);
  while (messages.next([&](const Message& message) {
    const NavSatFix fix = decode_fix(message);
    log.fixes.push_back({messages.time_of(message, fix.time_ns), fix.place,
                         fix.variances_m2.cwiseSqrt(), fix.status});
  })) {
  }
  log.warnings = findings.info().warnings;
  return log;
}

gnss::FixLog read_oxts_fixes(const std::filesystem::path& folder) {
  const OxtsTrack track = read_oxts(folder);
  gnss::FixLog log = {folder.string(), true};
  for (std::size_t i = 0; i < track.places.size(); ++i) {
    log.fixes.push_back({track.poses[i].time_ns, track.places[i],
                         Eigen::Vector3d::Constant(track.accuracies_m[i])});
  }
  return log;
}

gnss::FixLog read_as_recorded(const std::string& source, const std::filesystem::path& recording,
                              const SpoolShelf& spools) {
  if (source == kOxtsSource && is_folder(recording / source))
    return read_oxts_fixes(recording / source);
  if (is_present(source)) {
    if (!bag_files_at(source).empty()) return read_fix_topic(source, "", spools);
    return is_folder(source) ? read_oxts_fixes(source) : read_fix_table(source);
  }
  if (!bag_files_at(recording).empty()) return read_fix_topic(recording, source, spools);
  throw InputError(
      fmt::format("--gnss {}: there is no such file, and {} is no bag with topics; check the path",
                  source, recording.string()));
}

/// No level frame has heights like those of Earth-centred positions. Within 20 km of the equator
/// they cannot be told from a grid's numbers.
void convert_if_earth_centred(gnss::FixLog& log) {
  constexpr double kHighestM = 20'000;
  const auto is_centred = [](const gnss::Fix& fix) {
    return fix.position.allFinite() && std::abs(fix.position.z()) > kHighestM &&
           wgs84::T_local_earth(fix.position);
  };
  if (log.is_geodetic || std::ranges::none_of(log.fixes, is_centred)) return;
  log.is_geodetic = true;
  for (gnss::Fix& fix : log.fixes) {
    if (!fix.position.isZero(0)) fix.position = wgs84::place_at(fix.position);
    fix.sigmas_m.setConstant(fix.sigmas_m.maxCoeff());
  }
}

void require_possible(const gnss::FixLog& log, const gnss::Fix& fix) {
  const Eigen::Vector3d& p = fix.position;
  const double farthest_m = log.is_geodetic ? 1e5 : 1e9;
  if (p.cwiseAbs().maxCoeff() < farthest_m && (!log.is_geodetic || wgs84::is_place(p[0], p[1])))
    return;
  const bool is_swapped = log.is_geodetic && std::abs(p[0]) > 90 && wgs84::is_place(p[1], p[0]);
  throw InputError(fmt::format(
      "{}: the fix at {} has the position {:g}, {:g}, {:g}, which is no place on Earth; {}",
      log.name, stamp_text(fix.time_ns), p[0], p[1], p[2],
      is_swapped ? "latitude and longitude are swapped, so swap the two columns' names"
                 : "give decimal degrees and metres, and check the columns' names"));
}

}  // namespace

gnss::FixLog read_fixes(const std::string& source, const std::filesystem::path& recording,
                        const SpoolShelf& spools) {
  constexpr TimeNs kShortestStepNs = 75'000'000;  // Closer fixes add time, and no knowledge.
  gnss::FixLog log = read_as_recorded(source, recording, spools);
  convert_if_earth_centred(log);
  std::vector<gnss::Fix> recorded = std::exchange(log.fixes, {});
  std::ranges::stable_sort(recorded, {}, &gnss::Fix::time_ns);
  // Drivers without an altitude give NaN, or always zero.
  const bool lacks_heights = std::ranges::none_of(
      recorded, [](const gnss::Fix& fix) { return std::abs(fix.position.z()) > 0; });
  for (gnss::Fix& fix : recorded) {
    fix.has_height = fix.has_height && !lacks_heights && std::isfinite(fix.position.z());
    if (!fix.has_height) fix.position.z() = 0;
    if (fix.status < 0 ||
        !(log.is_geodetic ? wgs84::is_fix(fix.position) : fix.position.allFinite())) {
      ++log.without_fix;
      continue;
    }
    require_possible(log, fix);
    constexpr double kWidestSigmaM = 1e6;
    for (double& sigma_m : fix.sigmas_m)
      sigma_m = sigma_m > 0 ? std::min(sigma_m, kWidestSigmaM) : 0;
    if (log.fixes.empty() || fix.time_ns - log.fixes.back().time_ns >= kShortestStepNs)
      log.fixes.push_back(fix);
  }
  return log;
}

}  // namespace rvoxel::io
