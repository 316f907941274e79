#pragma once

#include <memory>
#include <string>

#include "io/bag/bag.hpp"

namespace rvoxel::io {

/// Follows the frames that a topic's clouds name. It keeps to one LiDAR where several share the
/// topic, and warns of a frame that is not a sensor's.
class CloudFrames {
 public:
  /// Reads the topic's first headers, so that the choice does not depend on where a run starts.
  CloudFrames(const std::shared_ptr<Bag>& bag, std::string topic, Findings& findings);

  /// The frame of the first cloud.
  const std::string& chosen() const { return chosen_; }

  /// Whether a cloud in this frame is to be used.
  bool admits(std::string_view frame);

 private:
  std::string topic_;
  Findings& findings_;
  std::string chosen_;
  bool is_shared_ = false;
};

}  // namespace rvoxel::io
