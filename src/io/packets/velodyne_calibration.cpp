// Both formats are a list of lasers, each with named numbers, and the names differ only in their
// spelling: "vert_correction: 0.1" or "<vertCorrection_>5.7<". So one scan for these reads both.

#include "io/packets/velodyne_calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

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

/// The words of a calibration file, without its comments.
class CalibrationWords {
 public:
  explicit CalibrationWords(const std::filesystem::path& file)
      : file_(file),
        text_(read_text_file(file, kMaxSensorFileBytes)),
        is_xml_(text_.find("</") != std::string::npos) {
    if (text_.find('\n') == std::string::npos) std::ranges::replace(text_, '\r', '\n');
    remove_comments(text_, is_xml_ ? "<!--" : "#", is_xml_ ? "-->" : "\n");
  }

  /// False at the end.
  bool next() {
    constexpr std::string_view kBetweenWords = " \t\r\n<>:,}[]\"'";
    begin_ = text_.find_first_not_of(kBetweenWords, end_);
    if (begin_ == std::string::npos) return false;
    end_ = text_[begin_] == '{'
               ? begin_ + 1
               : std::min(text_.find_first_of(kBetweenWords, begin_), text_.size());
    return true;
  }

  bool is_xml() const { return is_xml_; }
  std::string_view word() const { return std::string_view(text_).substr(begin_, end_ - begin_); }

  /// Moves to the next word, which must be one.
  double number() {
    const std::size_t name_begin = begin_;
    if (!next()) begin_ = name_begin;
    // A comma parts the values of a YAML list, but not when a digit follows it at once.
    const bool has_decimal_comma =
        end_ + 1 < text_.size() && text_[end_] == ',' && is_digit(text_[end_ + 1]);
    const std::optional<double> value = parse_number(word());
    if (value && !has_decimal_comma && std::abs(*value) < 1e4) return *value;
    refuse("is not a number with a decimal point");
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    const auto line = std::ranges::count(std::string_view(text_).substr(0, begin_), '\n') + 1;
    refuse_line(file_, line,
                fmt::format("'{}' {}; use the file as it came with the sensor", printable(word()),
                            problem));
  }

 private:
  const std::filesystem::path& file_;
  std::string text_;
  bool is_xml_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

CalibrationText scan_calibration(const std::filesystem::path& file) {
  constexpr std::size_t kMostLasers = 1024;
  CalibrationWords words(file);
  CalibrationText found;
  found.is_xml = words.is_xml();
  for (bool begins_laser = true; words.next();) {
    const std::string_view word = words.word();
    begins_laser = begins_laser || word == "{" || word == "-" || word == "px";
    const std::string key = word.starts_with('/') ? "" : name_key(word);
    if (key == "distlsb" || key == "distanceresolution") found.distance_unit = words.number();
    if (std::ranges::count(kLaserKeys, key) == 0) continue;
    if (std::exchange(begins_laser, false)) found.lasers.emplace_back();
    if (found.lasers.size() > kMostLasers) words.refuse("belongs to one laser too many");
    if (found.lasers.back().contains(key)) words.refuse("stands twice for one laser");
    found.lasers.back()[key] = words.number();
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
