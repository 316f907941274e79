#include "cli/run/progress.hpp"

#include <gtest/gtest.h>

namespace rvoxel::cli {
namespace {

TEST(ProgressLine, ShowsTheRateAndTheTimeLeft) {
  EXPECT_EQ(progress_line(250, 1000, 25, 80),
            "[######------------------]  25%  250/1000 scans  10 scans/s  1:15 left");
}

TEST(ProgressLine, DropsTheBarOnANarrowTerminal) {
  EXPECT_EQ(progress_line(250, 1000, 25, 50), " 25%  250/1000 scans  10 scans/s  1:15 left");
}

TEST(ProgressLine, PromisesNoEndWithoutATrueTotal) {
  EXPECT_EQ(progress_line(7400, std::nullopt, 3700, 80), "7400 scans  2 scans/s  1:01:40 so far");
  EXPECT_EQ(progress_line(20, 10, 2, 80), "20 scans  10 scans/s  0:02 so far");
}

}  // namespace
}  // namespace rvoxel::cli
