#pragma once

#include <array>
#include <exception>
#include <optional>
#include <rvoxel/odometry/odometry.hpp>

#include "core/time.hpp"
#include "io/source.hpp"
#include "report/run_record.hpp"
#include "report/top_view.hpp"

namespace rvoxel::run {

/// Feeds a recording to the odometry. While one scan is solved, a task in the same oneTBB arena
/// reads and prepares the next. Between calls nothing runs, so the source may then be looked at.
class Pipeline {
 public:
  /// Reads no more than `max_scans` scans, and draws each into `top_view`.
  Pipeline(io::Source& source, Odometry& odometry, report::TopView& top_view,
           std::size_t max_scans);

  /// Solves one more scan; nothing at the end. An error in reading a scan is thrown only when that
  /// scan's turn comes, so every pose before it is delivered.
  std::optional<report::ScanRecord> next();

  /// The scan of the record returned last.
  const Scan& scan() const { return slots_[(solved_ + 1) % 2].frame.scan; }

 private:
  struct Slot {
    io::Frame frame;
    std::optional<PreparedScan> prepared;  ///< Empty at the end of the recording.
    std::exception_ptr error;
    double read_ms = 0;
    std::optional<ScanResult> undrawn;  ///< The frame's result, until the top view has it.
  };

  void draw(Slot& slot);
  void refill(Slot& slot);

  io::Source& source_;
  Odometry& odometry_;
  report::TopView& top_view_;
  std::size_t max_scans_;
  std::size_t reads_ = 0;
  std::size_t solved_ = 0;
  std::array<Slot, 2> slots_;
  Stopwatch since_last_pose_;
};

}  // namespace rvoxel::run
