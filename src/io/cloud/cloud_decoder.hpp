#pragma once

#include <string>

#include "io/cloud/packed_cloud.hpp"
#include "io/cloud/point_times.hpp"

namespace rvoxel::io {

/// Turns one sensor's packed clouds into scans, with point times where a field holds them.
class CloudDecoder {
 public:
  CloudDecoder(const InputOptions& options, StampKind stamps, Findings& findings)
      : time_field_(options.point_time_field),
        keep_later_returns_(options.keep_later_returns),
        findings_(findings),
        clock_(options, stamps, findings) {}

  void set_scan_period(double period_s) { clock_.set_scan_period(period_s); }

  /// Throws an InputError or a DamageError that does not name the place yet.
  void decode(const PackedCloud& cloud, TimeNs stamp_ns, Scan& scan);

 private:
  void drop_later_returns(const PackedCloud& cloud, std::vector<Point>& points);
  void read_times(const PackedCloud& cloud);
  bool read_split_times(const PackedCloud& cloud);
  const PointField* find_time_field(const PackedCloud& cloud) const;

  std::string time_field_;
  bool keep_later_returns_;
  Findings& findings_;
  PointClock clock_;
  RawTimes times_;
  std::vector<double> nanoseconds_;
  std::vector<double> tags_;
};

}  // namespace rvoxel::io
