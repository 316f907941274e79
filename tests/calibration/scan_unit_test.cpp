#include "calibration/scan_unit.hpp"

#include "support/refusal.hpp"

namespace rvoxel::calibration {
namespace {

using test::says;

TEST(ScanUnit, CentimetresAreRefusedAndAViewFromTheAirIsNot) {
  PreprocessOptions options;
  const auto refusal_of = [&](float near_m, float far_m) {
    Scan scan;
    for (int i = 0; i < 100; ++i)
      scan.points.push_back({std::lerp(near_m, far_m, i / 99.0F), 0, 0});
    return test::refusal([&] { require_metres(scan, options, "a.bag"); });
  };
  EXPECT_THAT(refusal_of(100, 1500), says("a.bag", "centimetres", "preprocess.max_range_m"));
  EXPECT_THAT(refusal_of(120, 450), says("nothing was refused"));
  options.max_range_m = 2000;
  EXPECT_THAT(refusal_of(100, 1500), says("nothing was refused"));
}

}  // namespace
}  // namespace rvoxel::calibration
