#pragma once

#include <memory>
#include <string>

#include "io/bag/bag.hpp"
#include "io/ros/messages.hpp"

namespace rvoxel::io {

/// Follows the frames that a topic's clouds or IMU samples name. It keeps to one sensor where
/// several share the topic, and warns of clouds in a frame that is not a sensor's.
class TopicFrames {
 public:
  /// Reads the topic's first headers, so that the choice does not depend on where a run starts.
  TopicFrames(const std::shared_ptr<Bag>& bag, std::string topic, Content content,
              Findings& findings);

  /// Whether a message in this frame is to be used.
  bool admits(std::string_view frame);

  /// How many of the topic's first messages there are for each that is used.
  double messages_per_admitted() const { return messages_per_admitted_; }

 private:
  std::string topic_;
  bool holds_clouds_;
  Findings& findings_;
  std::string chosen_;  ///< The frame of the first message.
  bool has_changed_ = false;
  bool is_shared_ = false;  ///< The chosen frame has come back after another.
  double messages_per_admitted_ = 1;
};

}  // namespace rvoxel::io
