#include "config/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/presets.hpp"
#include "config/setting_json.hpp"
#include "eval/settings.hpp"
#include "io/settings.hpp"
#include "odometry/settings.hpp"
#include "support/json_text.hpp"

namespace rvoxel {
namespace {

std::vector<Setting> run_settings(RunOptions& run) {
  std::vector<std::string> datasets = preset_names();
  datasets.emplace_back();
  return {
      {"run.dataset", &run.dataset, "The preset to apply. Leave it empty for none.", {}, datasets},
      {"run.method", &run.method, "The variant of the odometry to run.", {}, method_names()},
      {"run.path", &run.path, "The recording's file or folder. Give either this or a sequence."},
      {"run.sequence", &run.sequence, "The name of a sequence of the data set."},
      {"run.data_root", &run.data_root, "The folder in which to look for the sequence."},
      {"run.ground_truth", &run.ground_truth,
       "A file of ground truth, or a topic of the bag. If it is empty, the data set's own is used. "
       "`none` turns scoring off."},
      {"run.ground_truth_frame",
       &run.ground_truth_frame,
       "For a KITTI odometry sequence, the sensor whose poses that file holds. `auto` takes rows "
       "without "
       "times as the camera's, and rows with times as the LiDAR's.",
       {},
       {"auto", "lidar", "camera"}},
      {"run.max_scans",
       &run.max_scans,
       "Stop after this many scans. 0 runs all of them.",
       {0, 1e9}},
      {"run.threads",
       &run.threads,
       "The number of threads, including the one that reads. 0 takes one for each core. The "
       "results do not depend on it.",
       {0, 256}},
      {"run.calibration",
       &run.calibration,
       "`auto` holds the IMU against the scans, finds the values that are not stated, and warns of "
       "stated ones that do not fit. `always` is `--calibrate`: found values replace stated ones. "
       "`off` trusts the IMU unchecked.",
       {},
       {"auto", "always", "off"}},
      {"run.report",
       &run.report,
       "How much of the map [`report.html`](report.md) holds. A sweep's jobs get `small`, unless "
       "it is given `--set run.report=full`. `off` writes no page.",
       {},
       {"full", "small", "off"}},
  };
}

std::vector<Setting> site_settings(SiteOptions& site) {
  return {
      {"site.in_map", &site.in_map,
       "A `.rvmap`, `.pcd`, `.ply` or `.las` file to localise in. The poses are then in its "
       "frame."},
      {"site.extend_map", &site.extend_map,
       "A `.rvmap` file to join this recording to. The poses are then in its frame."},
      {"site.start_pose",
       &site.start_pose,
       "A hint where in that map the first scan lies: x, y and z in metres, and a yaw in degrees.",
       {-1e8, 1e8}},
      {"site.level", &site.level, "Turn the results so that their z axis points up."},
  };
}

std::vector<Setting> gnss_settings(GnssOptions& gnss) {
  return {
      {"gnss.source", &gnss.source,
       "The [fixes](gnss.md) to fuse: a CSV file, a `NavSatFix` topic, or `oxts` for those of a "
       "KITTI raw drive."},
      {"gnss.sigma_m",
       &gnss.sigma_m,
       "The standard deviation of each coordinate of a fix, in place of what the fixes state. "
       "Larger residuals overrule it.",
       {1e-3, 1e3}},
      {"gnss.lever_arm_m",
       &gnss.lever_arm_m,
       "The antenna's position in the LiDAR's frame.",
       {-100, 100}},
      {"gnss.time_offset_s",
       &gnss.time_offset_s,
       "Added to the fixes' stamps, it gives times on the LiDAR's clock.",
       {-4e9, 4e9}},
      {"gnss.origin",
       &gnss.origin,
       "The latitude, longitude and height from which east, north and up are counted. By default "
       "it is a fix near the start.",
       {-1e5, 1e5}},
  };
}

}  // namespace

Config with_implied_settings(Config config) {
  const SiteOptions& site = config.site;
  const bool has_map = !site.in_map.empty() || !site.extend_map.empty();
  if (!site.in_map.empty() && !site.extend_map.empty()) {
    throw InputError(
        "--in-map and --extend-map are both given; keep the first to leave the map as it is, or "
        "the second to add this recording to it");
  }
  if (!site.start_pose.empty() && site.start_pose.size() != 4) {
    throw InputError(
        fmt::format("setting site.start_pose: has {} numbers; give four, as X,Y,Z,YAW_DEG",
                    site.start_pose.size()));
  }
  if (!site.start_pose.empty() && !has_map) {
    throw InputError("--start-pose is a place in a saved map; add --in-map or --extend-map");
  }
  if (has_map || site.level || !config.gnss.source.empty()) config.refine.enabled = true;
  return config;
}

std::vector<Setting> settings_of(Config& config) {
  std::vector<Setting> all;
  for (const std::vector<Setting>& part :
       {run_settings(config.run), io::settings_of(config.input), settings_of(config.odometry),
        eval::settings_of(config.eval)}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  all.push_back({"refine.enabled", &config.refine.enabled,
                 "Close loops and adjust the poses after the odometry. See "
                 "[Refinement](refinement.md). A saved map, levelling and fixes turn it on."});
  for (const std::vector<Setting>& part :
       {site_settings(config.site), gnss_settings(config.gnss)}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

nlohmann::ordered_json config_json(Config config) {
  nlohmann::ordered_json json = {{"format_version", kConfigFormatVersion}};
  for (const Setting& setting : settings_of(config)) {
    const std::size_t dot = setting.key.find('.');
    json[setting.key.substr(0, dot)][setting.key.substr(dot + 1)] = value_json(setting);
  }
  return json;
}

std::string config_text(const Config& config) {
  const nlohmann::ordered_json json = config_json(config);
  std::vector<std::string> sections;
  for (const auto& [section, content] : json.items()) {
    if (!content.is_object()) {
      sections.push_back(fmt::format("  \"{}\": {}", section, json_line(content)));
      continue;
    }
    std::vector<std::string> lines;
    for (const auto& [name, value] : content.items()) {
      lines.push_back(fmt::format("    \"{}\": {}", name, json_line(value)));
    }
    sections.push_back(fmt::format("  \"{}\": {{\n{}\n  }}", section, fmt::join(lines, ",\n")));
  }
  return fmt::format("{{\n{}\n}}\n", fmt::join(sections, ",\n"));
}

}  // namespace rvoxel
