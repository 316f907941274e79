#include "io/ros/topic_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/packets/packet_kinds.hpp"
#include "io/ros/messages.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

using Topics = std::vector<TopicSummary>;

bool holds_clouds(const TopicSummary& topic) {
  return content_of(topic.type) == Content::kCloud;
}

bool holds_imu(const TopicSummary& topic) {
  return content_of(topic.type) == Content::kImu;
}

bool holds_poses(const TopicSummary& topic) {
  return content_of(topic.type) == Content::kPose;
}

bool holds_lidar_packets(const TopicSummary& topic) {
  const PacketKind kind = packet_kind_of(topic);
  return kind == PacketKind::kVelodyne || kind == PacketKind::kOuster;
}

bool holds_imu_packets(const TopicSummary& topic) {
  return packet_kind_of(topic) == PacketKind::kOusterImu;
}

struct Role {
  bool (*fits)(const TopicSummary&);
  std::string_view noun;
  std::string_view option;
};

constexpr Role kCloudRole = {holds_clouds, "point cloud", "--lidar-topic"};
constexpr Role kPacketRole = {holds_lidar_packets, "LiDAR packet", kCloudRole.option};
constexpr Role kImuRole = {holds_imu, "IMU", "--imu-topic (or give --no-imu)"};
constexpr Role kImuPacketRole = {holds_imu_packets, "IMU packet", kImuRole.option};
constexpr Role kTruthRole = {holds_poses, "pose",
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

  Topics holding(const Role& role) const {
    Topics found;
    std::ranges::copy_if(topics_, std::back_inserter(found), [&](const TopicSummary& topic) {
      return topic.messages > 0 && role.fits(topic);
    });
    return found;
  }

  bool has(const Role& role, const std::string& named) const {
    return std::ranges::any_of(holding(role), [&](const TopicSummary& topic) {
      return without_root(topic.name) == without_root(named);
    });
  }

  /// Nothing only if no topic was named and none is there.
  std::optional<TopicSummary> choose(const Role& role, const std::string& named) const {
    const Topics choices = holding(role);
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
    refuse(
        fmt::format("has no point cloud topic (PointCloud2 or Livox CustomMsg), and no packets of "
                    "a Velodyne or an Ouster{}; {}. Its topics:{}",
                    damage, advice_without_cloud(), topic_lines(topics_)));
  }

 private:
  std::string advice_without_cloud() const {
    for (const TopicSummary& topic : topics_) {
      if (packet_kind_of(topic) == PacketKind::kForeign) return advice_on_foreign_packets(topic);
      if (topic.type.ends_with("LaserScan"))
        return "its LaserScan is a 2D LiDAR's, and rvoxel needs a 3D LiDAR";
    }
    return "give one that has, or play another LiDAR's packets through its driver and record the "
           "clouds";
  }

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
  const Topics poses = chooser.holding(kTruthRole);
  if (std::ranges::count_if(poses, is_named_as_truth) == 1) {
    return *std::ranges::find_if(poses, is_named_as_truth);
  }
  if (!poses.empty()) {
    findings.note(
        fmt::format("to score against a pose topic, name it, as in --gt {}", poses.front().name));
  }
  return std::nullopt;
}

/// A driver's clouds come before its packets.
TopicSummary choose_lidar(const TopicChooser& chooser, const std::string& named,
                          const Findings& findings) {
  const bool has_clouds = !chooser.holding(kCloudRole).empty();
  if (!has_clouds && chooser.holding(kPacketRole).empty())
    chooser.refuse_without_cloud(findings.info().warnings);
  const bool takes_clouds = has_clouds && !chooser.has(kPacketRole, named);
  return chooser.choose(takes_clouds ? kCloudRole : kPacketRole, named).value_or(TopicSummary());
}

/// An Ouster's packets go with its own IMU, whose mounting and clock are known.
std::optional<TopicSummary> choose_imu(const TopicChooser& chooser, const std::string& named,
                                       const TopicSummary& lidar) {
  if (packet_kind_of(lidar) != PacketKind::kOuster) return chooser.choose(kImuRole, named);
  if (chooser.has(kImuPacketRole, named)) return chooser.choose(kImuPacketRole, named);
  Topics own = chooser.holding(kImuPacketRole);
  std::erase_if(own, [&](const TopicSummary& imu) { return sender_of(imu) != sender_of(lidar); });
  if (own.empty() || !named.empty()) return chooser.choose(kImuRole, named);
  return own.size() == 1 ? own.front() : chooser.choose(kImuPacketRole, named);
}

}  // namespace

TopicChoice choose_topics(const std::string& bag_name, const InputOptions& options,
                          Findings& findings) {
  const TopicChooser chooser(bag_name, findings.info().topics);
  TopicChoice choice;
  choice.lidar = choose_lidar(chooser, options.lidar_topic, findings);
  findings.note(fmt::format("LiDAR topic: {} ({})", choice.lidar.name, choice.lidar.type));
  if (options.use_imu && options.imu_file.empty()) {
    choice.imu = choose_imu(chooser, options.imu_topic, choice.lidar);
    if (!choice.imu) findings.note("IMU topic: none in the recording");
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
  if (!topic) topic = chooser.choose({holds_poses, "pose", "input.ground_truth_topic"}, named);
  if (topic) return *topic;
  throw TopicError(fmt::format("{}: has no pose topic; give other ground truth. Its topics:{}",
                               bag_name, topic_lines(topics)));
}

}  // namespace rvoxel::io
