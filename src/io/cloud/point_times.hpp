#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/cloud/point_field.hpp"
#include "io/stream/findings.hpp"
#include "io/text/numbers.hpp"

namespace rvoxel::io {

/// Sets a scan's stamp to its last point's time, and its point times. Point i was measured
/// `offsets_ns[i]` ≥ 0 after `base_ns`. Times are rounded to microseconds, which every driver's
/// convention can hold, so that all conventions give the same scan to the last bit.
void set_point_times(TimeNs base_ns, std::span<const double> offsets_ns, Scan& scan);

/// A time field's values as they are stored, one for each point.
struct RawTimes {
  std::string name;
  FieldType type = FieldType::kFloat32;
  std::optional<TimeUnit> unit;  ///< Where the format or the name states it.
  std::vector<double> values;
};

/// What a cloud's stamp is worth.
enum class StampKind {
  kRecorded,  ///< On the clock that the rest of the recording uses.
  kNominal,   ///< Counted from a rate; absolute point times are better.
};

/// Infers the unit and the origin of a sequence of clouds' point times, and applies them.
class PointClock {
 public:
  PointClock(const InputOptions& options, StampKind stamps, Findings& findings);

  /// With the interval between clouds, times that are a share of the sweep can be recognised.
  void set_scan_period(double period_s) { period_s_ = period_s; }

  /// Removes the points without a return or a usable time, and times the rest. `times.values` is
  /// empty for a cloud without a time field.
  void apply(TimeNs stamp_ns, RawTimes& times, Scan& scan);

 private:
  enum class Origin { kHeader, kAbsolute, kScanStart, kScanEnd };

  struct Interval {
    double first = 0;
    double last = 0;
    bool holds_all = true;  ///< False if some values were left out, as not finite.
  };

  /// When the first point of a cloud that fitted both origins was, and how long before its stamp.
  struct Undecided {
    double first_s = 0;
    double lag_s = 0;
  };

  static Interval extent(std::span<const double> values);
  static Interval central_extent(std::vector<double> values);
  TimeUnit infer_unit(TimeNs stamp_ns, const RawTimes& times) const;
  Origin infer_origin(TimeNs stamp_ns, FieldType type, Interval times_s);
  void convert_shares_of_sweep(RawTimes& times);
  /// Returns whether it has changed any.
  bool unwrap_times(RawTimes& times, double latest);
  void drop_far_times(TimeNs stamp_ns, RawTimes& times, Scan& scan);
  TimeNs first_point_time(TimeNs stamp_ns, const RawTimes& times, Interval returns, Interval shots);
  void describe(const std::string& field, Origin origin);

  StampKind stamps_;
  Findings& findings_;
  std::optional<TimeUnit> set_unit_;
  std::optional<TimeUnit> unit_;
  std::optional<Origin> origin_;
  std::optional<Undecided> undecided_;
  double period_s_ = 0;
  bool has_shares_ = false;
  double last_span_s_ = 0;
  TimeNs end_after_stamp_ns_ = 0;  ///< Of the last timed scan; it places scans without points.
};

}  // namespace rvoxel::io
