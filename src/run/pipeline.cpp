#include "run/pipeline.hpp"

#include <tbb/task_group.h>

namespace rvoxel::run {

Pipeline::Pipeline(io::Source& source, Odometry& odometry, report::TopView& top_view,
                   std::size_t max_scans)
    : source_(source), odometry_(odometry), top_view_(top_view), max_scans_(max_scans) {}

void Pipeline::draw(Slot& slot) {
  if (slot.undrawn) top_view_.add(slot.frame.scan, *slot.undrawn);
  slot.undrawn.reset();
}

void Pipeline::refill(Slot& slot) {
  try {
    draw(slot);
    slot.prepared.reset();
    const Stopwatch reading;
    if (reads_++ == max_scans_ || !source_.next(slot.frame)) return;
    slot.read_ms = reading.elapsed_ms();
    slot.prepared = odometry_.prepare(slot.frame.scan);
  } catch (...) {
    slot.error = std::current_exception();
  }
}

std::optional<report::ScanRecord> Pipeline::next() {
  Slot& current = slots_[solved_ % 2];
  Slot& other = slots_[(solved_ + 1) % 2];
  if (reads_ == 0) {
    since_last_pose_ = {};
    refill(current);
  }
  if (current.error) std::rethrow_exception(current.error);
  if (!current.prepared) {
    draw(other);
    return std::nullopt;
  }

  report::ScanRecord record;
  tbb::task_group ahead;
  ahead.run([&] { refill(other); });
  for (const ImuSample& sample : current.frame.imu) odometry_.add_imu(sample);
  record.result = odometry_.process(*current.prepared);
  ahead.wait();

  current.undrawn = record.result;
  record.number = solved_++;
  record.input_points = current.frame.scan.points.size();
  record.imu_samples = current.frame.imu.size();
  record.uses_imu = source_.info().has_imu;
  record.read_ms = current.read_ms;
  record.wall_ms = since_last_pose_.lap_ms();
  return record;
}

}  // namespace rvoxel::run
