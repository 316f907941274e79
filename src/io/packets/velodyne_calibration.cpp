// Both formats are a list of lasers, each with named numbers, and the names differ only in their
// spelling: "vert_correction: 0.1" or "<vertCorrection_>5.7<". So one scan for these reads both.

#include "io/packets/velodyne_calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/so3.hpp"
#include "io/text/line_reader.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {
namespace {

/// By the `name_key` of their names.
using NamedNumbers = std::map<std::string, double>;

struct CalibrationText {
  bool is_xml = false;
  std::optional<double> distance_unit;
  std::vector<NamedNumbers> lasers;
};

constexpr std::string_view kLaserKeys[] = {"id",
                                           "laserid",
                                           "rotcorrection",
                                           "vertcorrection",
                                           "distcorrection",
                                           "distcorrectionx",
                                           "distcorrectiony",
                                           "vertoffsetcorrection",
                                           "horizoffsetcorrection"};

/// Blanks them out and keeps their lines.
void remove_comments(std::string& text, std::string_view open, std::string_view close) {
  for (std::size_t at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
    const std::size_t end = std::min(text.find(close, at), text.size());
    for (; at < end; ++at) text[at] = text[at] == '\n' ? '\n' : ' ';
  }
}

CalibrationText scan_calibration(const std::filesystem::path& file) {
  std::string text = read_text_file(file, kMaxSensorFileBytes);
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  CalibrationText found;
  found.is_xml = text.find("</") != std::string::npos;
  remove_comments(text, found.is_xml ? "<!--" : "#", found.is_xml ? "-->" : "\n");

  constexpr std::string_view kBetweenWords = " \t\r\n<>:,{}[]\"'";
  constexpr std::size_t kMostLasers = 1024;
  std::string key;
  bool begins_laser = true;
  for (std::size_t at = text.find_first_not_of(kBetweenWords), end = 0; at != std::string::npos;
       at = text.find_first_not_of(kBetweenWords, end)) {
    const bool is_after_brace =
        std::string_view(text).substr(end, at - end).find('{') != std::string::npos;
    end = std::min(text.find_first_of(kBetweenWords, at), text.size());
    const std::string_view word = std::string_view(text).substr(at, end - at);
    begins_laser = begins_laser || is_after_brace || word == "-" || word == "px";
    const bool is_of_laser = std::ranges::count(kLaserKeys, key) > 0;
    if (!is_of_laser && key != "distlsb" && key != "distanceresolution") {
      key = word.starts_with('/') ? "" : name_key(word);
      continue;
    }
    const auto refuse = [&](std::string_view problem) {
      const auto line = std::ranges::count(std::string_view(text).substr(0, at), '\n') + 1;
      refuse_line(file, line,
                  fmt::format("'{}' {}; use the file as it came with the sensor", printable(word),
                              problem));
    };
    // A comma parts the values of a YAML list, but not when a digit follows it at once.
    const bool has_decimal_comma =
        end + 1 < text.size() && text[end] == ',' && is_digit(text[end + 1]);
    const std::optional<double> value = parse_number(word);
    if (!value || has_decimal_comma || !(std::abs(*value) < 1e4))
      refuse("is not a number with a decimal point");
    if (!is_of_laser) {
      found.distance_unit = value;
    } else {
      if (std::exchange(begins_laser, false)) found.lasers.emplace_back();
      if (found.lasers.size() > kMostLasers) refuse("belongs to one laser too many");
      if (!found.lasers.back().emplace(key, value.value_or(0)).second)
        refuse("is a laser's second value of one name");
    }
    key.clear();
  }
  return found;
}

VelodyneLaser laser_of(const NamedNumbers& numbers, bool is_xml) {
  const double rad = is_xml ? kRadPerDeg : 1;
  const double metres = is_xml ? 0.01 : 1;
  const auto value = [&](const char* key) { return numbers.contains(key) ? numbers.at(key) : 0; };
  return {rad * value("vertcorrection"),          rad * value("rotcorrection"),
          metres * value("vertoffsetcorrection"), metres * value("horizoffsetcorrection"),
          metres * value("distcorrection"),       metres * value("distcorrectionx"),
          metres * value("distcorrectiony")};
}

}  // namespace

bool is_velodyne_calibration(const std::filesystem::path& file) {
  try {
    const std::string text = read_text_file(file, kMaxSensorFileBytes);
    return text.find("vert_correction") != std::string::npos ||
           text.find("vertCorrection_") != std::string::npos;
  } catch (const InputError&) {
    return false;
  }
}

void apply_velodyne_calibration(const std::filesystem::path& file, VelodyneModel& model,
                                Findings& findings) {
  const CalibrationText text = scan_calibration(file);
  const auto refuse = [&](const std::string& problem) {
    throw InputError(
        fmt::format("{}: {}; set input.sensor_file to the db.xml or the YAML file of this {}",
                    file.string(), problem, model.name));
  };
  // Velodyne's own files list 64 lasers even for a smaller sensor.
  const std::ptrdiff_t count = std::ssize(text.lasers);
  if (count != model.laser_count && !(text.is_xml && count == 64 && count > model.laser_count)) {
    refuse(fmt::format("lists {} lasers, and the sensor has {}", count, model.laser_count));
  }
  std::vector<VelodyneLaser> lasers;
  for (int id = 0; id < model.laser_count; ++id) {
    const auto numbers = std::ranges::find_if(text.lasers, [&](const NamedNumbers& laser) {
      const auto found = laser.find(text.is_xml ? "id" : "laserid");
      return found != laser.end() && found->second == id;
    });
    if (numbers == text.lasers.end() || !numbers->contains("vertcorrection") ||
        !numbers->contains("rotcorrection")) {
      refuse(fmt::format("lacks the angles of laser {}", id));
    }
    const double elevation_rad = lasers.emplace_back(laser_of(*numbers, text.is_xml)).elevation_rad;
    if (std::abs(elevation_rad) > 1)
      refuse(fmt::format("gives laser {} an impossible elevation", id));
    if (!model.lasers.empty() &&
        std::abs(elevation_rad - model.lasers[id].elevation_rad) > kRadPerDeg) {
      findings.warn(
          "calibration",
          fmt::format("the angles in {} are far from those of a {}; check input.sensor_file",
                      file.string(), model.name));
    }
  }
  model.lasers = std::move(lasers);
  if (text.distance_unit) model.distance_unit_m = *text.distance_unit * (text.is_xml ? 0.01 : 1);
  if (model.distance_unit_m < 0.0005 || model.distance_unit_m > 0.02)
    refuse("has an impossible unit of distance");
  findings.note(fmt::format("Velodyne calibration: from {} (input.sensor_file)", file.string()));
}

}  // namespace rvoxel::io
