#pragma once

#include <optional>
#include <string>

#include "io/stream/findings.hpp"

namespace rvoxel::io {

struct TopicChoice {
  TopicSummary lidar;
  std::optional<TopicSummary> imu;
  std::optional<TopicSummary> ground_truth;
};

/// Picks from the topics in `findings`: those that the options name, else the only ones of their
/// kind. Throws a TopicError that begins with `bag_name` and lists the choices.
TopicChoice choose_topics(const std::string& bag_name, const InputOptions& options,
                          Findings& findings);

/// For a bag that was given as ground truth: the topic that is `named`, or else the one that is
/// named as ground truth, or else the only one of poses.
TopicSummary choose_pose_topic(const std::string& bag_name, const std::vector<TopicSummary>& topics,
                               const std::string& named);

}  // namespace rvoxel::io
