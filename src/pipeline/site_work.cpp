#include "pipeline/site_work.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/survey/survey_cloud.hpp"
#include "pipeline/map_files.hpp"
#include "pipeline/refiner.hpp"
#include "report/refinement.hpp"
#include "report/scans_csv.hpp"
#include "site/cloud_map.hpp"
#include "site/map_file.hpp"

namespace rvoxel::pipeline {
namespace {

using Source = refine::Vertical::Source;

/// Such as "3, 17-21", for scans by their rising indices.
std::string runs_text(std::span<const std::size_t> indices,
                      const std::deque<report::ScanRecord>& scans) {
  constexpr std::size_t kMostRuns = 6;
  std::vector<std::string> runs;
  auto first = indices.begin();
  while (first != indices.end() && runs.size() < kMostRuns) {
    auto last = first;
    while (last + 1 != indices.end() && last[1] == *last + 1) ++last;
    runs.push_back(last == first ? std::to_string(scans[*first].number)
                                 : fmt::format("{}-{}", scans[*first].number, scans[*last].number));
    first = last + 1;
  }
  return fmt::format("{}{}", fmt::join(runs, ", "), first == indices.end() ? "" : ", ...");
}

template <class Predicate>
std::vector<std::size_t> scans_where(const refine::Refinement& result, const Predicate& holds) {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < result.scans.size(); ++i) {
    if (holds(result.scans[i])) indices.push_back(i);
  }
  return indices;
}

/// As --start-pose takes it.
std::string start_text(const Pose& pose) {
  return fmt::format("{:.1f},{:.1f},{:.1f},{:.0f}", pose(0, 3), pose(1, 3), pose(2, 3),
                     std::atan2(pose(1, 0), pose(0, 0)) / kRadPerDeg);
}

std::string twins_text(std::span<const Pose> twins) {
  constexpr std::size_t kMostNamed = 6;
  std::vector<std::string> starts;
  std::ranges::transform(twins.first(std::min(twins.size(), kMostNamed)),
                         std::back_inserter(starts), start_text);
  return fmt::format("fits the map in {} or more ways, such as from {}", twins.size(),
                     fmt::join(starts, " and from "));
}

std::string not_found_text(const std::string& map_name, std::span<const Pose> twins) {
  constexpr std::string_view kOutcome = "so the results are in the recording's own frame";
  if (twins.empty()) {
    return fmt::format(
        "{}: the recording is nowhere in this map, {}; check that the two show the same place, "
        "and that they share some 20 m of the way",
        map_name, kOutcome);
  }
  return fmt::format("{}: the recording {}, {}; choose one with --start-pose X,Y,Z,YAW_DEG",
                     map_name, twins_text(twins), kOutcome);
}

void word_search(const std::string& map_name, const refine::Refinement& result,
                 const std::deque<report::ScanRecord>& scans, Refined& refined) {
  const refine::Localisation& search = result.search;
  if (search.ties.empty()) {
    refined.failure = not_found_text(map_name, search.twins);
    return;
  }
  const std::vector<std::size_t> inside =
      scans_where(result, [](const refine::FinalScan& scan) { return scan.is_in_map; });
  refined.notes.push_back(fmt::format("placed {} of {} scans ({}) in {}{}", inside.size(),
                                      scans.size(), runs_text(inside, scans), map_name,
                                      inside.size() < scans.size()
                                          ? "; the others follow by the odometry, as the column "
                                            "in_map of scans.csv shows"
                                          : ""));
  if (!search.conflicts.empty()) {
    refined.warnings.push_back(fmt::format(
        "{} scans ({}) look through walls of the map where the path puts them; either the site has "
        "changed there, or their poses are wrong",
        search.conflicts.size(), runs_text(search.conflicts, scans)));
  }
  if (!search.unsure.empty()) {
    refined.warnings.push_back(fmt::format(
        "little ties {} scans ({}) to the map, and another place of the same plan, such as another "
        "storey, would fit too; check their poses, or confirm the start with --start-pose",
        search.unsure.size(), runs_text(search.unsure, scans)));
  }
  const std::string start = start_text(result.scans.front().T_world_lidar);
  if (search.defies_hint) {
    refined.warnings.push_back(fmt::format(
        "the recording does not fit the map near --start-pose, and was found at {} instead",
        start));
  } else if (!search.twins.empty() && result.scans.front().part == 0) {
    refined.warnings.push_back(fmt::format("only --start-pose puts the recording at {}, for it {}",
                                           start, twins_text(search.twins)));
  }
  if (search.is_inverted) {
    refined.warnings.emplace_back(
        "the recording fits the map only upside down; that is right if one sensor was mounted so, "
        "or if the map's z axis points down, and otherwise the poses are wrong");
  }
}

std::string_view name_of(Source source) {
  constexpr std::array<std::string_view, 6> kNames = {"",       "imu",  "walls", "ground_and_walls",
                                                      "ground", "fixes"};
  return kNames.at(static_cast<std::size_t>(source));
}

void word_levelling(const refine::Refinement& result, Refined& refined) {
  constexpr std::array<std::string_view, 6> kMeans = {
      "", "the IMU's gravity", "the walls", "the ground and the walls", "the ground", "the fixes"};
  const refine::Vertical& vertical = result.vertical;
  if (!result.levelled_by_rad) {
    refined.failure =
        "the results cannot be levelled, because there is no IMU and the scans do not show by "
        "ground or walls which way is up; they are left as they are, so give an IMU or drop "
        "--level";
    return;
  }
  refined.notes.push_back(fmt::format(
      "levelled by {}, which turned the frame by {:.1f}°{}",
      kMeans.at(static_cast<std::size_t>(vertical.source)), *result.levelled_by_rad / kRadPerDeg,
      vertical.assumes_upright ? "; the sensor is taken to have been upright, not upside down"
                               : ""));
  if (vertical.source == Source::kGround || vertical.source == Source::kGroundAndWalls) {
    refined.warnings.push_back(fmt::format(
        "{}, so --level takes the ground to be level{}, and a real slope is lost; an IMU would "
        "keep it",
        vertical.source == Source::kGround ? "there are no walls" : "the walls all run one way",
        vertical.source == Source::kGround ? "" : " along them"));
  }
}

}  // namespace

SiteWork::SiteWork(const SiteOptions& options, std::span<const std::filesystem::path> map_files)
    : options_(options), map_name_(options.in_map.empty() ? options.extend_map : options.in_map) {
  task_.extends_map = !options.extend_map.empty();
  task_.level = options.level;
  if (const std::vector<double>& start = options.start_pose; start.size() == 4) {
    task_.hint = {{start[0], start[1], start[2]}, start[3] * kRadPerDeg};
  }
  for (const std::filesystem::path& path : map_files) {
    if (names_rvmap(path)) paths_.push_back(path);
  }
  has_clouds_ = paths_.size() < map_files.size();
  task_.keeps_map = !paths_.empty() || (task_.extends_map && has_clouds_);
  if (!map_name_.empty()) open_map();
  for (const std::filesystem::path& path : paths_) files_.emplace_back(path);
}

void SiteWork::open_map() {
  refine::SiteMap& map = task_.map.emplace();
  if (names_rvmap(map_name_) || site::is_map_file(map_name_)) {
    map = site::read_map(map_name_);
  } else if (task_.extends_map) {
    throw InputError(map_name_ +
                     ": is no .rvmap file, and only that can be extended; make one with --save-map "
                     "FILE.rvmap, or use --in-map for a cloud");
  } else {
    site::CloudMapBuilder builder;
    cloud_note_ =
        io::read_survey_cloud(map_name_, [&](auto points_m) { builder.add(points_m); }).note;
    map = std::move(builder).finish();
    if (map.keyframes.empty()) throw InputError(map_name_ + ": has no points; give another map");
  }
  if (task_.level && !task_.extends_map && !map.is_level()) {
    throw InputError(map_name_ +
                     ": gives the results their frame, which --level cannot turn; drop --level, or "
                     "make the map with it");
  }
  origin_ = map.frame.origin;
  earlier_keyframes_ = task_.extends_map ? map.keyframes.size() : 0;
}

void SiteWork::conclude(refine::Refinement& result, const std::deque<report::ScanRecord>& scans,
                        Refined& refined) {
  is_concluded_ = true;
  if (result.scans.empty()) return;
  report::SiteRecord record;
  if (!cloud_note_.empty()) refined.notes.push_back(cloud_note_);
  if (options_.level) word_levelling(result, refined);
  if (result.levelled_by_rad) {
    record.levelling = {std::string(name_of(result.vertical.source)),
                        *result.levelled_by_rad / kRadPerDeg,
                        result.vertical.sigma_rad / kRadPerDeg};
  }
  if (!map_name_.empty()) {
    word_search(map_name_, result, scans, refined);
    record.map = map_name_;
    for (const refine::Tie& tie : result.search.ties)
      record.overlaps.push_back(tie.closure.overlap);
    for (const refine::FinalScan& scan : result.scans) record.is_in_map.push_back(scan.is_in_map);
  }
  if (options_.level || !map_name_.empty()) refined.site_json = report::site_json(record);
  refined.scans_csv = report::refined_scans_csv(scans, refined.record, record.is_in_map);
  if (!result.map || result.map->keyframes.empty()) return;

  refine::SiteMap& map = *result.map;
  for (refine::SiteMap::Source& source : std::span(map.sources).subspan(earlier_keyframes_)) {
    source.scan = static_cast<std::uint32_t>(scans[source.scan].number);
  }
  if (!files_.empty()) bytes_ = site::map_bytes(map);
  const std::vector<std::size_t> apart = scans_where(result, [&](const refine::FinalScan& scan) {
    return scan.part && scan.part != result.kept_part;
  });
  if (!files_.empty() && !apart.empty()) {
    refined.warnings.push_back(
        fmt::format("{}: leaves out {} scans ({}), which could not be placed against the others",
                    paths_.front().string(), apart.size(), runs_text(apart, scans)));
  }
  for (std::size_t k = 0; has_clouds_ && k < earlier_keyframes_; ++k) {
    refined.earlier_scans.push_back({map.keyframes[k].odometry.time_ns, map.sources[k].scan,
                                     map.frame.T_world_graph * map.poses[k],
                                     std::move(map.keyframes[k].points)});
  }
}

std::vector<std::string> SiteWork::save(bool whole) {
  std::vector<std::string> warnings;
  if (!is_concluded_ && (options_.level || !map_name_.empty())) {
    warnings.push_back(fmt::format(
        "the results are in the first scan's frame, and not {}, because the run did not finish",
        map_name_.empty() ? "level" : "in that of " + map_name_));
  }
  for (std::size_t i = 0; i < files_.size(); ++i) {
    if (whole && !bytes_.empty()) {
      files_[i].write(bytes_);
      files_[i].commit();
    } else {
      warnings.push_back(fmt::format(
          "{}: {}, because {}", paths_[i].string(),
          exists(paths_[i]) ? "is kept as it was" : "is not written",
          whole ? "no two scans could be placed against each other" : "this run did not succeed"));
    }
  }
  files_.clear();
  return warnings;
}

}  // namespace rvoxel::pipeline
