#include "pipeline/input.hpp"

#include <gmock/gmock.h>

#include "config/load_config.hpp"

namespace rvoxel::pipeline {
namespace {

std::vector<std::string> topics_to_try(const Config& config) {
  std::vector<std::string> topics;
  for (const io::InputOptions& options : without_preset_topics(config)) {
    topics.push_back(options.lidar_topic + "|" + options.imu_topic);
  }
  return topics;
}

TEST(OpenInput, GivesUpAPresetsTopicsButNeverTheUsers) {
  Config config = preset_config("avia", "default");
  EXPECT_THAT(topics_to_try(config), testing::ElementsAre("/livox/lidar|", "|/livox/imu", "|"));
  config.input.lidar_topic = "/mine";
  EXPECT_THAT(topics_to_try(config), testing::ElementsAre("/mine|"));
  EXPECT_THAT(topics_to_try(Config{}), testing::IsEmpty());
}

}  // namespace
}  // namespace rvoxel::pipeline
