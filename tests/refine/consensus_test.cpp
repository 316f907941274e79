#include "refine/consensus.hpp"

#include <gtest/gtest.h>

#include "refine/scans.hpp"

namespace rvoxel::refine {
namespace {

constexpr std::size_t kLap = 100;

/// Two laps of a circle of 200 m. The step to keyframe 50 has `doubt_m` as a further deviation.
Path two_laps(double doubt_m = 0) {
  std::vector<Link> links;
  for (std::size_t k = 1; k < 2 * kLap; ++k) {
    links.push_back({k - 1,
                     k,
                     {test::pose_at({2, 0, 0}, 2 * std::numbers::pi / kLap),
                      isotropic_covariance(1e-4, k == 50 ? 0.01 + doubt_m : 0.01)}});
  }
  return {2 * kLap, links};
}

/// It says that the second lap lies `off_m` higher than the path has it.
Closure closure_at(std::size_t keyframe, double off_m) {
  return {keyframe,
          keyframe + kLap,
          {test::pose_at({0, 0, off_m}, 0), isotropic_covariance(0.003, 0.05)},
          0.5};
}

std::size_t count_accepted(const Path& path, const std::vector<Closure>& closures) {
  return find_consensus(path, closures).accepted.size();
}

TEST(Path, ItsDriftEqualsTheSumOverItsLinks) {
  const Path path = two_laps(3);
  double m2 = std::pow(0.004 * 80, 2) + 39 * 1e-4 + 3.01 * 3.01;
  for (std::size_t k = 31; k <= 70; ++k) {
    m2 += 1e-8 * (path.poses()[70].translation() - path.poses()[k].translation()).squaredNorm();
  }
  EXPECT_NEAR(path.drift(30, 70).m2, m2, 1e-9);
}

TEST(Consensus, ACorrectionNeedsADoubtOrWitnessesToExplainIt) {
  EXPECT_EQ(count_accepted(two_laps(), {closure_at(10, 1)}), 1);
  EXPECT_EQ(count_accepted(two_laps(), {closure_at(10, 5)}), 0);
  EXPECT_EQ(count_accepted(two_laps(), {closure_at(10, 5), closure_at(20, 5), closure_at(30, 5)}),
            3);
  EXPECT_EQ(count_accepted(two_laps(), {closure_at(10, 30)}), 0);
  EXPECT_EQ(count_accepted(two_laps(20), {closure_at(10, 30)}), 1);
}

TEST(Consensus, AClosureThatTheOthersContradictIsLeftOpenAndNamed) {
  const std::vector<Closure> closures = {closure_at(10, 0), closure_at(15, 3), closure_at(20, 0),
                                         closure_at(30, 0)};
  const Consensus consensus = find_consensus(two_laps(20), closures);
  EXPECT_EQ(consensus.accepted.size(), 3);
  ASSERT_EQ(consensus.unexplained().size(), 1);
  EXPECT_EQ(consensus.unexplained()[0].earlier, 15);
}

}  // namespace
}  // namespace rvoxel::refine
