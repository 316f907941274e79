#pragma once

#include <gmock/gmock.h>

#include <cstring>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace rvoxel::test {

/// Everything that a source gave.
struct Reading {
  std::vector<io::Frame> frames;
  std::vector<ImuSample> imu;
  io::SourceInfo info;
  std::optional<Trajectory> ground_truth;
};

inline Reading read_all(const std::filesystem::path& path, const io::InputOptions& options = {}) {
  const std::unique_ptr<io::Source> source = io::open_source(path, options);
  Reading reading;
  for (io::Frame frame; source->next(frame);) {
    reading.frames.push_back(frame);
    reading.imu.insert(reading.imu.end(), frame.imu.begin(), frame.imu.end());
  }
  reading.info = source->info();
  reading.ground_truth = source->ground_truth();
  return reading;
}

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string refusal_to_read(const std::filesystem::path& path,
                                   const io::InputOptions& options = {}) {
  return refusal_of([&] { read_all(path, options); });
}

inline std::string joined(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

inline testing::AssertionResult mentions(const std::string& text,
                                         std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (text.find(part) != std::string::npos) continue;
    return testing::AssertionFailure() << "no '" << part << "' in: " << text;
  }
  return testing::AssertionSuccess();
}

template <class T>
std::string bytes_of(const std::vector<T>& values) {
  std::string bytes(values.size() * sizeof(T), '\0');
  if (!values.empty()) std::memcpy(bytes.data(), values.data(), bytes.size());
  return bytes;
}

/// To the last bit.
inline testing::AssertionResult same_scans(const Reading& a, const Reading& b) {
  if (a.frames.size() != b.frames.size()) {
    return testing::AssertionFailure() << a.frames.size() << " scans against " << b.frames.size();
  }
  for (std::size_t i = 0; i < a.frames.size(); ++i) {
    const Scan& x = a.frames[i].scan;
    const Scan& y = b.frames[i].scan;
    if (x.time_ns != y.time_ns || x.point_times_s != y.point_times_s ||
        bytes_of(x.points) != bytes_of(y.points)) {
      return testing::AssertionFailure()
             << "scan " << i << " differs: " << x.points.size() << " points at " << x.time_ns
             << " against " << y.points.size() << " at " << y.time_ns;
    }
  }
  return testing::AssertionSuccess();
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t i = text.find(from); i != std::string::npos;
       i = text.find(from, i + to.size())) {
    text.replace(i, from.size(), to);
  }
  return text;
}

/// A text file with LF line ends and `delimiter`, as editors and spreadsheets save it again.
inline std::vector<std::string> respellings(const std::string& text, const char* delimiter) {
  const std::string quoted =
      "\"" + replaced(replaced(text, delimiter, "\",\""), "\n", "\"\n\"") + "\"";
  std::string upper = text;
  for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return {"\xEF\xBB\xBF" + text,
          as_utf16(text),
          as_utf16(text, /*big_endian=*/true),
          as_utf16(text).substr(2),
          replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          replaced(text, "\n", "\n  \n"),
          text.substr(0, text.size() - 1),
          "Recorded in hall 3\n\n" + text,
          upper,
          quoted,
          replaced(text, delimiter, "\t"),
          replaced(text, delimiter, ", "),
          replaced(replaced(text, delimiter, ";"), ".", ","),
          replaced(replaced(text, delimiter, "\t"), ".", ","),
          replaced(quoted, ".", ",")};
}

}  // namespace rvoxel::test
