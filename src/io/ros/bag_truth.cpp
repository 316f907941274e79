#include "io/ros/bag_truth.hpp"

#include "core/time.hpp"

namespace rvoxel::io {

BagTruth::BagTruth(TopicStream topic, Findings& findings)
    : topic_(std::move(topic)),
      findings_(findings),
      ordered_([this](PoseReading& reading) { return read(reading); },
               {"ground-truth poses", {.periods = 10, .shortest_ns = kNsPerSecond}, findings}) {}

void BagTruth::read_past(TimeNs time_ns) {
  std::vector<StampedPose>& poses = trajectory_.poses;
  PoseReading reading;
  while ((poses.empty() || poses.back().time_ns <= time_ns) && ordered_.next(reading)) {
    poses.push_back({reading.time_ns, reading.pose});
    if (!reading.has_rotation) trajectory_.has_rotations = false;
    if (reading.fix) qualities_.push_back(*reading.fix);
  }
}

std::optional<Trajectory> BagTruth::trajectory() const {
  if (trajectory_.poses.empty()) return std::nullopt;
  Trajectory truth = trajectory_;
  if (qualities_.size() == truth.poses.size()) drop_poor_fixes(qualities_, truth);
  return truth;
}

// Passes over messages without a position, and over those that were recorded twice.
bool BagTruth::read(PoseReading& reading) {
  bool is_usable = false;
  const auto decode = [&](const Message& message) {
    const std::optional<PoseReading> next = decode_pose(message);
    if (!next || next->lacks_altitude) {
      findings_.count(next ? "ground-truth fixes left out because their altitude is NaN (give "
                             "--gt a file or a topic with altitudes)"
                           : "ground-truth messages left out because they hold no fix",
                      "arrived at " + stamp_text(message.arrival_ns));
      return;
    }
    reading = *next;
    reading.time_ns = topic_.time_of(message, reading.time_ns);
    is_usable = !last_ || last_->time_ns != reading.time_ns ||
                last_->pose.matrix() != reading.pose.matrix();
  };
  while (!is_usable && topic_.next(decode)) {
  }
  if (is_usable) last_ = reading;
  return is_usable;
}

}  // namespace rvoxel::io
