#pragma once

#include <array>
#include <exception>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <vector>

#include "core/time.hpp"
#include "io/stream/steady_clock.hpp"
#include "pipeline/input.hpp"
#include "pipeline/machine.hpp"
#include "pipeline/scan_observer.hpp"

namespace rvoxel::pipeline {

/// One pass of the odometry over a recording. While one scan is solved, tasks in the same oneTBB
/// arena prepare the next and read the one after that. Between calls and during `on_scan` nothing
/// runs, so the source may then be looked at.
class ScanLoop {
 public:
  /// Reads no more than `run.max_scans` scans. The observers are told in the order given.
  ScanLoop(const OpenInput& input, const Config& config, Odometry& odometry,
           std::vector<ScanObserver*> observers);

  /// Solves one more scan; false at the end. An error in reading a scan is thrown only when that
  /// scan's turn comes, so every pose before it is delivered.
  bool next();

 private:
  struct Slot {
    io::Frame frame;
    bool is_filled = false;  ///< False from the end of the recording on.
    io::SteadyTimes steady;  ///< What the odometry gets in place of the frame's own times.
    PreparedScan prepared;
    std::exception_ptr error;
    double read_ms = 0;
    std::optional<ScanResult> result;  ///< The frame's, until `release` has passed it on.
  };

  void release(Slot& slot);
  void refill(Slot& slot);
  void prepare(Slot& slot);
  void follow_imu(Slot& slot);
  report::ScanRecord record_of(const Slot& slot);

  const OpenInput& input_;
  Odometry& odometry_;
  std::vector<ScanObserver*> observers_;
  std::size_t first_scan_;
  std::size_t max_scans_;  ///< Zero for all.
  std::size_t reads_ = 0;
  std::size_t solved_ = 0;
  bool can_read_ = true;
  io::SteadyClock clock_;
  std::array<Slot, 3> slots_;
  Stopwatch since_last_pose_;
  MemoryGauge memory_;
};

}  // namespace rvoxel::pipeline
