#include "io/csv/livox_scans.hpp"

#include <fmt/format.h>

#include "core/time.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/cloud/point_times.hpp"

namespace rvoxel::io {
namespace {

double shots_in(const LivoxPacket& packet) {
  const std::size_t shots = (packet.points.size() - 1) / packet.returns_per_shot + 1;
  return static_cast<double>(shots);
}

/// Stamps in a larger unit than they were taken for would pack the whole recording into one frame.
void check_point_rate(std::size_t points, double elapsed_ns, const TableReader& table) {
  constexpr std::size_t kFewestToJudge = 10'000;
  constexpr double kLeastNsPerPoint = 50;  // The fastest Livox needs over 1,000.
  if (points < kFewestToJudge || elapsed_ns > kLeastNsPerPoint * static_cast<double>(points))
    return;
  table.refuse(fmt::format(
      "the stamps above put {} points within {:g} ns, which no LiDAR does; state their unit in the "
      "header, such as 'Timestamp [us]'",
      points, elapsed_ns));
}

}  // namespace

LivoxScans::LivoxScans(const std::filesystem::path& path, const InputOptions& options,
                       Findings& findings)
    : rows_(path, options, findings),
      findings_(findings),
      ordered_([this](LivoxPacket& packet) { return rows_.next_packet(packet); },
               {"packets", {.periods = 2.5, .shortest_ns = 10'000'000}, findings}),
      period_ns_(to_nanoseconds(1 / options.rate_hz)),
      keep_times_(options.point_time_field != "none") {
  findings.note(fmt::format("frames: cut at {} Hz (--rate)", options.rate_hz));
  if (keep_times_) findings.note("point times: spread evenly from each packet's stamp to the next");
}

bool LivoxScans::next(Scan& scan) {
  if (!has_packets(1)) return false;
  const TimeNs base_ns = ahead_.front().time_ns;
  if (!start_ns_) start_ns_ = base_ns;
  scan.points.clear();
  offsets_ns_.clear();

  // A packet belongs to the frame that holds its middle, so jitter moves none across an edge.
  std::optional<TimeNs> end_ns;
  bool takes_rest = false;
  while (has_packets(1)) {
    const double duration_ns = duration_of_first_ns();
    const TimeNs middle_ns = ahead_.front().time_ns + std::llround(duration_ns / 2);
    if (!end_ns) end_ns = middle_ns - (middle_ns - *start_ns_) % period_ns_ + period_ns_;
    if (middle_ns >= *end_ns && !takes_rest) {
      takes_rest = only_a_sliver_is_left(*end_ns);
      if (!takes_rest) break;
    }
    take_first(duration_ns, base_ns, scan);
  }

  set_point_times(base_ns, offsets_ns_, scan);
  if (scan.points.empty()) scan.time_ns = end_ns.value_or(base_ns) - 1000;
  if (!keep_times_ || scan.points.empty() || scan.point_times_s.front() == 0) {
    scan.point_times_s.clear();
  }
  if (scans_++ == 0) estimate_scans();
  return true;
}

bool LivoxScans::has_packets(std::size_t count) {
  constexpr std::size_t kPacketRows = 100;
  while (ahead_.size() < count) {
    LivoxPacket packet;
    if (!ahead_.empty()) packet.points.reserve(std::min(ahead_.back().points.size(), kPacketRows));
    if (!ordered_.next(packet)) return false;
    ahead_.push_back(std::move(packet));
  }
  return true;
}

/// A packet lasts until the next begins; before a lost packet and at the end, as the last one did.
double LivoxScans::duration_of_first_ns() {
  const bool has_following = has_packets(2);
  const double shots = shots_in(ahead_[0]);
  const auto period_ns = static_cast<double>(period_ns_);
  if (has_following) {
    const auto interval_ns = static_cast<double>(ahead_[1].time_ns - ahead_[0].time_ns);
    if (interval_ns < 1.5 * std::min(interval_ns_.value_or(period_ns), period_ns)) {
      return interval_ns;
    }
  }
  return std::min(shots * shot_ns_, interval_ns_.value_or(0));
}

/// A last frame of a few packets could not be registered, so they join the frame before.
bool LivoxScans::only_a_sliver_is_left(TimeNs frame_end_ns) {
  constexpr std::size_t kMostPackets = 100'000;
  while (ahead_.back().time_ns < frame_end_ns + period_ns_ / 10 && ahead_.size() < kMostPackets) {
    if (!has_packets(ahead_.size() + 1)) return true;
  }
  return false;
}

void LivoxScans::take_first(double duration_ns, TimeNs base_ns, Scan& scan) {
  const LivoxPacket& packet = ahead_.front();
  shot_ns_ = duration_ns / shots_in(packet);
  if (ahead_.size() > 1) interval_ns_ = static_cast<double>(ahead_[1].time_ns - packet.time_ns);
  const auto first_ns = static_cast<double>(packet.time_ns - base_ns);
  check_point_rate(scan.points.size(), first_ns, rows_.table());
  for (std::size_t i = 0; i < packet.points.size(); ++i) {
    if (!has_return(packet.points[i])) continue;
    const std::size_t shot = i / packet.returns_per_shot;
    scan.points.push_back(packet.points[i]);
    offsets_ns_.push_back(first_ns + static_cast<double>(shot) * shot_ns_);
  }
  check_point_count(scan.points.size(), rows_.table().path());
  ahead_.pop_front();
}

void LivoxScans::estimate_scans() {
  std::error_code unknown;
  const auto size = static_cast<double>(std::filesystem::file_size(rows_.table().path(), unknown));
  if (unknown) return;
  // What has been read is one frame and the tenth of the next that was looked at.
  const double scans = ahead_.empty() ? 1 : 1.1 * size / static_cast<double>(rows_.bytes_read());
  findings_.info().expected_scans = static_cast<std::size_t>(std::llround(scans));
}

}  // namespace rvoxel::io
