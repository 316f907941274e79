#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/stream/imu_health.hpp"
#include "io/stream/recording.hpp"
#include "io/stream/stamp_order.hpp"

namespace rvoxel::io {

/// Gives each scan its samples of an IMU: in order, in SI units and on the LiDAR's clock.
class ImuFeed {
 public:
  /// Reads the first seconds, to detect the units.
  ImuFeed(ImuChannel channel, const InputOptions& options, Findings& findings);
  ImuFeed(const ImuFeed&) = delete;
  ImuFeed& operator=(const ImuFeed&) = delete;

  /// Moves to shortly before the first scan. Returns why this IMU cannot be used with scans that
  /// last about `duration_s`, and how to fix that; or nothing.
  std::optional<std::string> start_at(TimeNs first_scan_ns, double duration_s);

  /// Appends the next samples, up to the first one after `end_ns`.
  void read_until(TimeNs end_ns, std::vector<ImuSample>& samples);

  /// The same for a scan that ends then. It is counted if the IMU has no samples near it.
  void append_until(TimeNs end_ns, std::vector<ImuSample>& samples);

  /// What the reader of the samples adds to their stamps. It changes only how far is read.
  void set_clock_shift(TimeNs shift_ns) { clock_shift_ns_ = shift_ns; }

  /// Reads to the end, so that the counts are of the whole recording.
  void read_rest();

  /// Where the times of arrival, or stamps that do not overlap, show the IMU to be on another
  /// clock: roughly the `input.imu_time_offset_s` that mends that. Set by `start_at`.
  std::optional<double> other_clock_offset_s() const { return other_clock_offset_s_; }

  const ImuChannel& channel() const { return channel_; }
  bool empty() const { return samples_in_order_ == 0; }
  std::size_t samples_read() const { return samples_read_; }
  std::optional<double> rate_hz() const;

 private:
  bool read_valid(ImuSample& sample);
  bool read_ahead();
  ImuSample in_si_units(ImuSample sample) const;
  std::vector<ImuSample> read_some_seconds();
  void choose_units(std::span<const ImuSample> first, const InputOptions& options);
  std::optional<std::string> check_clock(TimeNs first_scan_ns, double duration_s);

  ImuChannel channel_;
  Findings& findings_;
  double offset_s_;
  TimeNs clock_shift_ns_ = 0;
  InOrder<ImuSample> ordered_;
  std::deque<ImuSample> ahead_;  ///< Still in the sensor's units.
  double to_m_s2_ = 1;
  double to_rad_s_ = 1;
  std::optional<std::string> unit_problem_;
  std::size_t samples_read_ = 0;
  TimeNs first_ns_ = 0;
  TimeNs last_ns_ = 0;
  std::size_t samples_in_order_ = 0;
  std::optional<ImuSample> last_appended_;
  std::optional<double> other_clock_offset_s_;
  ImuHealth health_;
};

}  // namespace rvoxel::io
