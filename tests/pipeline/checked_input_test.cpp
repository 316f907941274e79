#include "pipeline/checked_input.hpp"

#include "support/refusal.hpp"

namespace rvoxel::pipeline {
namespace {

TEST(ScanChecker, MissesPointTimesOnlyInTheBagOfAMovingSensor) {
  const auto warnings_of = [](double step_m, bool is_bag, bool deskew = true) {
    const dataset::RecordingFiles recording;
    Config config;
    config.odometry.preprocess.deskew = deskew;
    ScanChecker checker(recording, config);
    ScanResult result;
    result.T_world_lidar.translation().x() = step_m;
    checker.add({0, {{2, 0, 0}}, {}}, result, Odometry());
    io::SourceInfo info;
    info.topics.resize(is_bag ? 1 : 0);
    return checker.warnings(info);
  };
  EXPECT_THAT(warnings_of(1, true),
              testing::ElementsAre(test::says("no point times", "not deskewed")));
  EXPECT_THAT(warnings_of(0, true), testing::IsEmpty());
  EXPECT_THAT(warnings_of(1, false), testing::IsEmpty());
  EXPECT_THAT(warnings_of(1, true, /*deskew=*/false), testing::IsEmpty());
}

}  // namespace
}  // namespace rvoxel::pipeline
