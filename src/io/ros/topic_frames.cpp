#include "io/ros/topic_frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// The fixed frames of REP 105, and that of LOAM and its successors.
bool is_world_frame(std::string_view frame) {
  constexpr std::string_view kWorldFrames[] = {"map", "odom", "world", "earth", "camera_init"};
  return std::ranges::count(kWorldFrames, frame.substr(frame.rfind('/') + 1)) > 0;
}

}  // namespace

TopicFrames::TopicFrames(const std::shared_ptr<Bag>& bag, std::string topic, Content content,
                         Findings& findings)
    : topic_(std::move(topic)), holds_clouds_(content == Content::kCloud), findings_(findings) {
  // Drivers send an IMU's samples in bursts.
  const int headers = holds_clouds_ ? 6 : 40;
  try {
    TopicReader reader(bag, topic_);
    Message message;
    int returns = 0;
    bool has_changed = false;
    for (int i = 0; i < headers && reader.next(message); ++i) {
      const std::string frame = header_frame(message);
      if (i == 0) chosen_ = frame;
      has_changed = has_changed || frame != chosen_;
      if (i == 0 || frame != chosen_) continue;
      is_shared_ = has_changed;
      messages_per_admitted_ = static_cast<double>(i) / ++returns;
    }
  } catch (const InputError&) {
    // Reading the messages will meet the same fault, and report it with its place.
  }
}

bool TopicFrames::admits(std::string_view frame) {
  if (holds_clouds_ && is_world_frame(frame)) {
    findings_.warn(
        "world frame",
        fmt::format("the clouds of {} name the frame '{}', so they seem to be in a world "
                    "frame and not in the sensor's; if so, the poses are not the "
                    "sensor's: give the driver's own topic with --lidar-topic",
                    topic_, printable(frame)));
  }
  if (chosen_.empty()) chosen_ = frame;
  if (frame == chosen_) {
    is_shared_ = is_shared_ || has_changed_;
    return true;
  }
  has_changed_ = true;
  findings_.warn(
      fmt::format("several frames {} {}", topic_, is_shared_),
      fmt::format("the {0} of {1} are in the frames '{2}' and '{3}', as when two {4}s share a "
                  "topic; {5}; record each {4} on a topic of its own",
                  holds_clouds_ ? "clouds" : "samples", topic_, printable(chosen_),
                  printable(frame), holds_clouds_ ? "LiDAR" : "IMU",
                  is_shared_ ? "only those in the first are used"
                             : "all are used, as if they were one sensor's, unless the first frame "
                               "comes back"));
  return !is_shared_;
}

}  // namespace rvoxel::io
