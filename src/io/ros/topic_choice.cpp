#include "io/ros/topic_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/ros/messages.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

using Topics = std::vector<TopicSummary>;

struct Role {
  Content content;
  std::string_view noun;
  std::string_view option;
};

constexpr Role kLidarRole = {Content::kCloud, "point cloud", "--lidar-topic"};
constexpr Role kImuRole = {Content::kImu, "IMU", "--imu-topic (or give --no-imu)"};
constexpr Role kTruthRole = {Content::kPose, "pose",
                             "--gt (a topic or a file) or input.ground_truth_topic"};

std::string topic_lines(const Topics& topics) {
  constexpr std::size_t kMostLines = 100;
  std::string lines;
  for (std::size_t i = 0; i < std::min(topics.size(), kMostLines); ++i) {
    lines += fmt::format("\n  {}  ({}, {} messages)", topics[i].name, topics[i].type,
                         topics[i].messages);
  }
  if (topics.size() > kMostLines) {
    lines += fmt::format("\n  and {} more", topics.size() - kMostLines);
  }
  return lines;
}

std::string_view without_root(std::string_view topic) {
  return topic.substr(topic.starts_with('/') ? 1 : 0);
}

/// Any pose topic might be another system's estimate, so one is taken unasked only by its name.
bool is_named_as_truth(const TopicSummary& topic) {
  std::string words = "/" + to_lower(topic.name) + "/";
  std::ranges::replace(words, '_', '/');
  constexpr std::string_view kNames[] = {"truth", "/gt/",      "mocap",       "vicon",
                                         "vrpn",  "optitrack", "/leica/pose/"};
  return std::ranges::any_of(
      kNames, [&](std::string_view name) { return words.find(name) != std::string::npos; });
}

class TopicChooser {
 public:
  TopicChooser(const std::string& bag_name, const Topics& topics)
      : bag_name_(bag_name), topics_(topics) {}

  Topics holding(Content content) const {
    Topics found;
    std::ranges::copy_if(topics_, std::back_inserter(found), [&](const TopicSummary& topic) {
      return topic.messages > 0 && content_of(topic.type) == content;
    });
    return found;
  }

  /// Nothing only if no topic was named and none is there.
  std::optional<TopicSummary> choose(const Role& role, const std::string& named) const {
    const Topics choices = holding(role.content);
    if (named.empty() && choices.empty()) return std::nullopt;
    if (named.empty() && choices.size() == 1) return choices.front();
    if (named.empty()) {
      refuse(fmt::format("has several {} topics; choose one with {}:{}", role.noun, role.option,
                         topic_lines(choices)));
    }
    for (const TopicSummary& topic : choices) {
      if (without_root(topic.name) == without_root(named)) return topic;
    }
    refuse(fmt::format("has no {} messages on the topic '{}'; choose another with {}. It has:{}",
                       role.noun, named, role.option,
                       topic_lines(choices.empty() ? topics_ : choices)));
  }

  [[noreturn]] void refuse_without_cloud(const std::vector<std::string>& warnings) const {
    const std::string damage = warnings.empty() ? "" : " (" + warnings.front() + ")";
    if (std::ranges::all_of(topics_,
                            [](const TopicSummary& topic) { return topic.messages == 0; })) {
      const std::string state = warnings.empty()
                                    ? "is empty: it holds no messages, and so no point cloud topic"
                                    : "holds no readable message" + damage;
      refuse(state + "; record or copy it again");
    }
    const auto is_planar = [](const TopicSummary& topic) {
      return topic.type.ends_with("LaserScan");
    };
    const std::string_view fix =
        std::ranges::any_of(topics_, is_planar)
            ? "its LaserScan is a 2D LiDAR's, and rvoxel needs a 3D LiDAR"
        : holding(Content::kRawPackets).empty()
            ? "give a bag that has one"
            : "it holds a driver's raw packets: convert them by playing the bag through that "
              "driver "
              "(such as velodyne_pointcloud or ouster_ros) and recording the clouds it publishes";
    refuse(fmt::format(
        "has no point cloud topic (PointCloud2 or Livox CustomMsg){}; {}. Its topics:{}", damage,
        fix, topic_lines(topics_)));
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const {
    throw TopicError(bag_name_ + ": " + problem);
  }

  const std::string& bag_name_;
  const Topics& topics_;
};

std::optional<TopicSummary> choose_ground_truth(const TopicChooser& chooser,
                                                const std::string& named, Findings& findings) {
  if (named == "none") return std::nullopt;
  if (!named.empty()) return chooser.choose(kTruthRole, named);
  const Topics poses = chooser.holding(Content::kPose);
  if (std::ranges::count_if(poses, is_named_as_truth) == 1) {
    return *std::ranges::find_if(poses, is_named_as_truth);
  }
  if (!poses.empty()) {
    findings.note(
        fmt::format("to score against a pose topic, name it, as in --gt {}", poses.front().name));
  }
  return std::nullopt;
}

}  // namespace

TopicChoice choose_topics(const std::string& bag_name, const InputOptions& options,
                          Findings& findings) {
  const TopicChooser chooser(bag_name, findings.info().topics);
  if (chooser.holding(Content::kCloud).empty()) {
    chooser.refuse_without_cloud(findings.info().warnings);
  }
  TopicChoice choice;
  choice.lidar = chooser.choose(kLidarRole, options.lidar_topic).value_or(TopicSummary());
  findings.note(fmt::format("LiDAR topic: {} ({})", choice.lidar.name, choice.lidar.type));
  if (options.use_imu && options.imu_file.empty()) {
    choice.imu = chooser.choose(kImuRole, options.imu_topic);
    if (!choice.imu) findings.note("IMU topic: none in the bag");
  }
  choice.ground_truth = choose_ground_truth(chooser, options.ground_truth_topic, findings);
  if (choice.ground_truth) findings.note("ground truth topic: " + choice.ground_truth->name);
  return choice;
}

TopicSummary choose_pose_topic(const std::string& bag_name, const Topics& topics,
                               const std::string& named) {
  const TopicChooser chooser(bag_name, topics);
  Findings unheard;
  std::optional<TopicSummary> topic;
  if (named.empty()) topic = choose_ground_truth(chooser, named, unheard);
  if (!topic) topic = chooser.choose({Content::kPose, "pose", "input.ground_truth_topic"}, named);
  if (topic) return *topic;
  throw TopicError(fmt::format("{}: has no pose topic; give other ground truth. Its topics:{}",
                               bag_name, topic_lines(topics)));
}

}  // namespace rvoxel::io
