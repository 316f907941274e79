#include "io/ros/cloud_frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/ros/messages.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// The fixed frames of REP 105, and that of LOAM and its successors.
bool is_world_frame(std::string_view frame) {
  constexpr std::string_view kWorldFrames[] = {"map", "odom", "world", "earth", "camera_init"};
  return std::ranges::count(kWorldFrames, frame.substr(frame.rfind('/') + 1)) > 0;
}

}  // namespace

CloudFrames::CloudFrames(const std::shared_ptr<Bag>& bag, std::string topic, Findings& findings)
    : topic_(std::move(topic)), findings_(findings) {
  constexpr int kHeaders = 6;
  try {
    TopicReader reader(bag, topic_);
    Message message;
    bool has_changed = false;
    for (int i = 0; i < kHeaders && reader.next(message); ++i) {
      const std::string frame = header_frame(message);
      if (i == 0) chosen_ = frame;
      is_shared_ = is_shared_ || (has_changed && frame == chosen_);
      has_changed = has_changed || frame != chosen_;
    }
  } catch (const InputError&) {
    // Reading the clouds will meet the same fault, and report it with its place.
  }
}

bool CloudFrames::admits(std::string_view frame) {
  if (is_world_frame(frame)) {
    findings_.warn(
        "world frame",
        fmt::format("the clouds of {} name the frame '{}', so they seem to be in a world "
                    "frame and not in the sensor's; if so, the poses are not the "
                    "sensor's: give the driver's own topic with --lidar-topic",
                    topic_, printable(frame)));
  }
  if (chosen_.empty()) chosen_ = frame;
  if (frame == chosen_) return true;
  findings_.warn("several frames",
                 fmt::format("the clouds of {} are in the frames '{}' and '{}', as when two LiDARs "
                             "share a topic; {}; record each LiDAR on a topic of its own",
                             topic_, printable(chosen_), printable(frame),
                             is_shared_ ? "only those in the first are used"
                                        : "all are used, as if they were one LiDAR's"));
  return !is_shared_;
}

}  // namespace rvoxel::io
