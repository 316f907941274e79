#pragma once

#include <deque>

#include "io/csv/livox_rows.hpp"
#include "io/stream/recording.hpp"
#include "io/stream/stamp_order.hpp"

namespace rvoxel::io {

/// Cuts a Livox CSV into frames of whole packets, and gives each point its time.
class LivoxScans : public ScanStream {
 public:
  LivoxScans(const std::filesystem::path& path, const InputOptions& options, Findings& findings);

  bool next(Scan& scan) override;

 private:
  bool has_packets(std::size_t count);
  double duration_of_first_ns();
  bool only_a_sliver_is_left(TimeNs frame_end_ns);
  void take_first(double duration_ns, TimeNs base_ns, Scan& scan);
  void estimate_scans();

  LivoxRows rows_;
  Findings& findings_;
  InOrder<LivoxPacket> ordered_;
  std::deque<LivoxPacket> ahead_;
  TimeNs period_ns_;
  bool keep_times_;
  std::optional<TimeNs> start_ns_;
  std::optional<double> interval_ns_;  ///< Between the last packet taken and the next.
  double shot_ns_ = 0;                 ///< The time from shot to shot in the last packet taken.
  std::vector<double> offsets_ns_;
  std::size_t scans_ = 0;
};

}  // namespace rvoxel::io
