#include "io/stream/frame_source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/cloud/planar_scan.hpp"
#include "io/stream/scan_joiner.hpp"

namespace rvoxel::io {

FrameSource::FrameSource(const std::filesystem::path& path, const InputOptions& options,
                         Recording recording, std::shared_ptr<Findings> findings,
                         std::function<void(const Scan&)> observe)
    : findings_(std::move(findings)),
      scans_(options.join_partial_scans
                 ? std::make_unique<ScanJoiner>(std::move(recording.scans), *findings_)
                 : std::move(recording.scans)),
      ordered_(
          [this, observe = std::move(observe)](Scan& scan) {
            if (!scans_->next(scan)) return false;
            if (observe) observe(scan);
            return true;
          },
          {"scans", GapRule(), *findings_}) {
  read_first_scan(path, options.first_scan);
  if (is_from_2d_lidar(*first_)) {
    findings_->warn(
        "the points of a scan lie in one plane or on one cone, as a 2D LiDAR's do; they do not fix "
        "the height, the roll and the pitch, so the poses will be wrong; give a 3D LiDAR's scans");
  }

  std::optional<std::size_t>& expected = findings_->info().expected_scans;
  const auto clouds = static_cast<double>(expected.value_or(0));
  const double duration_s =
      std::max(recording.duration_s, clouds / clouds_per_scan() / options.rate_hz);
  if (expected)
    expected = std::lround(std::max(clouds - options.first_scan, 0.0) / clouds_per_scan());
  if (recording.imu.samples)
    about_imu([&] { start_imu(std::move(recording.imu), options, duration_s); });
}

void FrameSource::about_imu(const std::function<void()>& read) {
  std::size_t line = info().warnings.size();
  read();
  while (line < info().warnings.size()) imu_lines_.push_back(line++);
}

void FrameSource::read_imu_until(TimeNs time_ns, std::vector<ImuSample>& samples) {
  about_imu([&] { imu_->read_until(time_ns, samples); });
}

std::vector<std::string> FrameSource::imu_warnings() const {
  std::vector<std::string> warnings;
  warnings.reserve(imu_lines_.size());
  for (const std::size_t line : imu_lines_) warnings.push_back(info().warnings[line]);
  return warnings;
}

void FrameSource::read_first_scan(const std::filesystem::path& path, int first_scan) {
  int skipped = 0;
  while (skipped < first_scan && scans_->skip()) ++skipped;
  if (ordered_.next(first_.emplace())) return;
  if (skipped > 0) {
    throw InputError(
        fmt::format("{}: has {} scans, so none is left from scan {} on; give a lower "
                    "--first-scan (the first is 0)",
                    path.string(), skipped, first_scan));
  }
  const std::vector<std::string>& warnings = info().warnings;
  throw InputError(fmt::format("{}: holds no readable scan{}; copy or record it again",
                               path.string(),
                               warnings.empty() ? "" : " (" + warnings.front() + ")"));
}

void FrameSource::start_imu(ImuChannel channel, const InputOptions& options, double duration_s) {
  const std::string name = channel.name;
  imu_ = std::make_unique<ImuFeed>(std::move(channel), options, *findings_);
  if (imu_->empty()) {
    imu_problem_ = fmt::format("IMU {} has no usable sample; give another, or --no-imu", name);
  } else {
    const std::vector<float>& times_s = first_->point_times_s;
    const TimeNs start_ns =
        first_->time_ns + (times_s.empty() ? 0 : to_nanoseconds(std::ranges::min(times_s)));
    imu_problem_ = imu_->start_at(start_ns, duration_s);
  }
  findings_->info().has_imu = !imu_problem_;
}

bool FrameSource::next(Frame& frame) {
  Scan& scan = frame.scan;
  if (first_) {
    scan = std::move(*first_);
    first_.reset();
  } else if (!ordered_.next(scan)) {
    findings_->info().expected_scans = frames_;
    return false;
  }
  ++frames_;

  frame.imu.clear();
  if (info().has_imu) {
    const float last_s =
        scan.point_times_s.empty()
            ? 0
            : Eigen::ArrayXf::Map(scan.point_times_s.data(), std::ssize(scan.point_times_s))
                  .maxCoeff();
    about_imu([&] { imu_->append_until(scan.time_ns + to_nanoseconds(last_s), frame.imu); });
  }
  return true;
}

}  // namespace rvoxel::io
