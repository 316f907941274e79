#include "pipeline/scan_loop.hpp"

#include <tbb/parallel_invoke.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <utility>

#include "io/stream/frame_source.hpp"

namespace rvoxel::pipeline {

ScanLoop::ScanLoop(const OpenInput& input, const Config& config, Odometry& odometry,
                   std::vector<ScanObserver*> observers)
    : input_(input),
      odometry_(odometry),
      observers_(std::move(observers)),
      first_scan_(config.input.first_scan),
      max_scans_(config.run.max_scans) {}

void ScanLoop::release(Slot& slot) {
  if (!slot.result) return;
  for (ScanObserver* observer : observers_) {
    observer->on_scan_in_background(slot.frame.scan, *slot.result);
  }
  slot.result.reset();
}

void ScanLoop::refill(Slot& slot) {
  slot.is_filled = false;
  try {
    release(slot);
    slot.prepared = {};
    const Stopwatch reading;
    const bool is_at_limit = reads_++ == max_scans_ && max_scans_ > 0;
    slot.is_filled = can_read_ && !is_at_limit && input_.source->next(slot.frame);
    if (slot.is_filled) clock_.convert(slot.frame, slot.steady);
    slot.read_ms = reading.elapsed_ms();
  } catch (...) {
    slot.error = std::current_exception();
  }
  can_read_ = slot.is_filled;
}

void ScanLoop::prepare(Slot& slot) {
  try {
    if (!slot.is_filled) return;
    Scan& scan = slot.frame.scan;
    const TimeNs recorded_ns = std::exchange(scan.time_ns, slot.steady.scan_ns);
    slot.prepared = odometry_.prepare(scan);
    scan.time_ns = recorded_ns;
  } catch (...) {
    slot.error = std::current_exception();
  }
}

report::ScanRecord ScanLoop::record_of(const Slot& slot) {
  const double opening_ms = solved_ == 0 ? input_.first_read_ms : 0;
  report::ScanRecord record;
  record.result = *slot.result;
  record.number = first_scan_ + solved_;
  record.input_points = slot.frame.scan.points.size();
  record.imu_samples = slot.frame.imu.size();
  record.uses_imu = input_.source->info().has_imu;
  record.read_ms = opening_ms + slot.read_ms;
  record.wall_ms = opening_ms + since_last_pose_.lap_ms();
  record.rss_mb = memory_.resident_mb();
  return record;
}

// The observers get the samples as the odometry took them, and the source keeps up with their
// clock.
void ScanLoop::follow_imu(Slot& slot) {
  const TimeNs shift_ns = to_nanoseconds(slot.result->imu_clock_shift_s);
  for (ImuSample& sample : slot.frame.imu) sample.time_ns += shift_ns;
  const auto is_set_aside = [&](const Finding& finding) {
    return finding.kind == Finding::Kind::kImuDisagrees && finding.last_ns == slot.steady.scan_ns;
  };
  if (std::ranges::any_of(odometry_.findings(), is_set_aside)) slot.frame.imu.clear();
  auto* frames = dynamic_cast<io::FrameSource*>(input_.source.get());
  if (frames != nullptr && frames->imu() != nullptr) frames->imu()->set_clock_shift(shift_ns);
}

bool ScanLoop::next() {
  Slot& current = slots_[solved_ % 3];
  Slot& following = slots_[(solved_ + 1) % 3];
  Slot& previous = slots_[(solved_ + 2) % 3];
  if (reads_ == 0) {
    since_last_pose_ = {};
    refill(current);
    tbb::parallel_invoke([&] { prepare(current); }, [&] { refill(following); });
  }
  if (current.error) std::rethrow_exception(current.error);
  if (!current.is_filled) {
    if (following.error) std::rethrow_exception(following.error);  // An observer's.
    release(previous);
    return false;
  }

  tbb::task_group ahead;
  ahead.run([&] { refill(previous); });
  ahead.run([&] { prepare(following); });
  for (const ImuSample& sample : current.steady.imu) odometry_.add_imu(sample);
  current.result = odometry_.process(current.prepared);
  current.result->time_ns = current.frame.scan.time_ns;
  ahead.wait();

  const report::ScanRecord record = record_of(current);
  ++solved_;
  follow_imu(current);
  for (ScanObserver* observer : observers_)
    observer->on_scan({current.frame.scan, record, odometry_, current.frame.imu});
  return true;
}

}  // namespace rvoxel::pipeline
