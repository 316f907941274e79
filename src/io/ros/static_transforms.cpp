#include "io/ros/static_transforms.hpp"

#include <fmt/format.h>

#include <map>

#include "io/ros/messages.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// Each frame has at most one parent, and a later transform replaces an earlier one.
class FrameTree {
 public:
  void add(const FrameLink& link) { by_child_.insert_or_assign(link.child, link); }

  std::optional<Pose> between(const std::string& to, const std::string& from) const {
    const FrameLink a = up_to_root(to);
    const FrameLink b = up_to_root(from);
    if (a.parent != b.parent) return std::nullopt;
    return a.T_parent_child.inverse() * b.T_parent_child;
  }

 private:
  FrameLink up_to_root(const std::string& frame) const {
    FrameLink chain = {frame, frame};
    // The count ends a cycle.
    for (std::size_t steps = 0; steps < by_child_.size(); ++steps) {
      const auto link = by_child_.find(chain.parent);
      if (link == by_child_.end()) break;
      chain.parent = link->second.parent;
      chain.T_parent_child = link->second.T_parent_child * chain.T_parent_child;
    }
    return chain;
  }

  std::map<std::string, FrameLink> by_child_;
};

std::optional<Pose> find_in_topic(const std::shared_ptr<Bag>& bag, const TopicSummary& topic,
                                  const std::string& imu_frame, const std::string& lidar_frame) {
  // Some nodes repeat their static transforms for the whole recording.
  constexpr std::size_t kMostMessages = 100;
  FrameTree tree;
  TopicReader reader(bag, topic.name);
  Message message;
  for (std::size_t i = 0; i < std::min(topic.messages, kMostMessages) && reader.next(message);
       ++i) {
    for (const FrameLink& link : decode_transforms(message)) tree.add(link);
  }
  return tree.between(imu_frame, lidar_frame);
}

std::string first_frame_of(const std::shared_ptr<Bag>& bag, const std::string& topic) {
  TopicReader reader(bag, topic);
  Message message;
  return reader.next(message) ? header_frame(message) : "";
}

}  // namespace

std::optional<Pose> read_static_extrinsic(const std::shared_ptr<Bag>& bag,
                                          const std::string& lidar_topic,
                                          const std::string& imu_topic, Findings& findings) {
  for (const TopicSummary& topic : bag->topics()) {
    if (!topic.name.ends_with("tf_static") || !topic.type.ends_with("TFMessage")) continue;
    try {
      const std::string imu_frame = first_frame_of(bag, imu_topic);
      const std::string lidar_frame = first_frame_of(bag, lidar_topic);
      if (imu_frame == lidar_frame) return std::nullopt;
      std::optional<Pose> found = find_in_topic(bag, topic, imu_frame, lidar_frame);
      if (!found) continue;
      findings.note(fmt::format(
          "extrinsic: {} has one from '{}' to '{}', which is used unless imu.T_imu_lidar is set",
          printable(topic.name), printable(lidar_frame), printable(imu_frame)));
      return found;
    } catch (const InputError& error) {
      findings.warn(fmt::format("{} is not used, because a message cannot be read: {}",
                                printable(topic.name), error.what()));
    }
  }
  return std::nullopt;
}

}  // namespace rvoxel::io
