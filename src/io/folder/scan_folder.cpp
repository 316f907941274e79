#include "io/folder/scan_folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/damage.hpp"
#include "io/folder/file_scans.hpp"
#include "io/folder/name_times.hpp"
#include "io/folder/scan_times.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// A recorder that is killed leaves a part of its last file. Damage in any other stops the reading.
class RecordedScans : public ScanStream {
 public:
  RecordedScans(std::unique_ptr<FileScans> files, Findings& findings)
      : files_(std::move(files)), findings_(findings) {}

  bool next(Scan& scan) override {
    try {
      return files_->next(scan);
    } catch (const DamageError& damage) {
      if (!files_->is_before_last_file()) throw;
      findings_.warn(fmt::format("the last file is left out: {}", damage.what()));
      return false;
    }
  }

  bool skip() override { return files_->skip(); }

 private:
  std::unique_ptr<FileScans> files_;
  Findings& findings_;
};

/// A map saved among its scans would otherwise be taken for one more of them.
void drop_unnumbered(Paths& files, Findings& findings) {
  const auto unnumbered = [](const std::filesystem::path& file) {
    return std::ranges::none_of(file.stem().string(), is_digit);
  };
  if (2 * std::ranges::count_if(files, unnumbered) >= std::ssize(files)) return;
  for (const std::filesystem::path& file : files) {
    if (!unnumbered(file)) continue;
    findings.count("files left out because, unlike the scans, they have no number",
                   "is " + file.string());
  }
  std::erase_if(files, unnumbered);
}

/// Milliseconds that count from the start of a recording pass for seconds.
void warn_if_not_seconds(const std::vector<TimeNs>& times_ns, const std::filesystem::path& path,
                         Findings& findings) {
  constexpr TimeNs kLongestUsualIntervalNs = 20 * kNsPerSecond;
  const auto is_usual = [](TimeNs a, TimeNs b) { return b - a < kLongestUsualIntervalNs; };
  if (times_ns.size() < 2 || std::ranges::adjacent_find(times_ns, is_usual) != times_ns.end()) {
    return;
  }
  findings.warn(fmt::format(
      "{}: puts the scans {:g} s apart; if that is wrong, state the unit in a first line, such as "
      "'time [ms]'",
      path.string(), to_seconds(times_ns[1] - times_ns[0])));
}

/// Empty without one. KITTI-360 keeps it beside the scans' folder.
std::filesystem::path file_of_times(const std::filesystem::path& scan) {
  const std::filesystem::path folder =
      std::filesystem::absolute(scan).lexically_normal().parent_path();
  for (const char* name : {"times.txt", "timestamps.txt"}) {
    if (is_present(scan.parent_path() / name)) return scan.parent_path() / name;
  }
  const std::filesystem::path above = folder.parent_path() / "timestamps.txt";
  return folder.filename() == "data" && is_present(above) ? above : "";
}

std::vector<TimeNs> recorded_times(Paths& files, Findings& findings) {
  std::vector<TimeNs> times_ns = order_by_names_as_times(files);
  if (const std::filesystem::path path = file_of_times(files.front());
      times_ns.empty() && !path.empty()) {
    findings.note("scan times: from " + path.string());
    times_ns = read_times_of(files, path);
    warn_if_not_seconds(times_ns, path, findings);
    return times_ns;
  }
  if (times_ns.empty()) times_ns = order_by_times_inside_names(files);
  if (!times_ns.empty()) findings.note("scan times: from the files' names");
  return times_ns;
}

}  // namespace

Paths scan_files(const Paths& entries) {
  return with_commonest_ending(entries, {".bin", ".pcd", ".ply"});
}

Recording open_scan_files(Paths files, const InputOptions& options, Findings& findings) {
  drop_unnumbered(files, findings);
  const std::string ending = ending_of(files.front());
  findings.info().format = fmt::format("folder of {} scans", ending);
  findings.info().expected_scans = files.size();

  std::vector<TimeNs> times_ns = recorded_times(files, findings);
  const StampKind stamps = times_ns.empty() ? StampKind::kNominal : StampKind::kRecorded;
  if (times_ns.empty()) {
    findings.note(
        fmt::format("scan times: none recorded; taken as {} Hz (--rate)", options.rate_hz));
    times_ns = times_at_rate(files, options.rate_hz, findings);
  }
  ScanFileReader reader(files, options, stamps, findings);
  if (times_ns.size() > 1) reader.set_scan_period(to_seconds(times_ns[1] - times_ns[0]));
  auto scans =
      std::make_unique<FileScans>(std::move(files), std::move(reader), std::move(times_ns));
  return {std::make_unique<RecordedScans>(std::move(scans), findings)};
}

}  // namespace rvoxel::io
