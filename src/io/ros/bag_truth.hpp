#pragma once

#include <optional>
#include <vector>

#include "io/ros/messages.hpp"
#include "io/ros/topic_stream.hpp"
#include "io/stream/stamp_order.hpp"

namespace rvoxel::io {

/// Gathers a topic's ground truth in step with the scans.
class BagTruth {
 public:
  BagTruth(TopicStream topic, Findings& findings);
  BagTruth(const BagTruth&) = delete;
  BagTruth& operator=(const BagTruth&) = delete;

  void read_past(TimeNs time_ns);

  /// As far as it has been read. Nothing before the first pose.
  std::optional<Trajectory> trajectory() const;

 private:
  bool read(PoseReading& reading);

  TopicStream topic_;
  Findings& findings_;
  std::optional<PoseReading> last_;
  InOrder<PoseReading> ordered_;
  Trajectory trajectory_;
  std::vector<FixQuality> qualities_;
};

}  // namespace rvoxel::io
