#include <gmock/gmock.h>

#include <random>

#include "eval/pairing.hpp"
#include "paths.hpp"

namespace rvoxel::test {
namespace {

/// At each stamp, x is the time in seconds.
Trajectory path_at(const std::vector<double>& times_s) {
  Trajectory path;
  for (const double t : times_s) path.poses.push_back({to_nanoseconds(t), shift_by(t, 0, 0)});
  return path;
}

std::vector<double> paired_x(const eval::Evaluation& evaluation) {
  std::vector<double> values;
  values.reserve(evaluation.pairs.size());
  for (const StampedPose& p : evaluation.pairs.reference)
    values.push_back(p.pose.translation().x());
  return values;
}

auto are_near(const std::vector<double>& values) {
  return testing::Pointwise(testing::DoubleNear(1e-9), values);
}

auto warn_of(const char* text) {
  return testing::Contains(testing::HasSubstr(text));
}

TEST(Pairing, TakesTheNearestStampWithinTheLimit) {
  const eval::Evaluation e = score(path_at({1, 2, 3}), path_at({0.995, 1.004, 2.01, 3.011}));
  EXPECT_THAT(paired_x(e), are_near({1.004, 2.01}));
  EXPECT_THAT(e.warnings, warn_of("only 2 of 3 poses"));
}

TEST(Pairing, LetsTheShorterTrajectoryLead) {
  const eval::Evaluation e = score(path_at({0.998, 1.001, 1.003, 2}), path_at({1, 2}));
  EXPECT_THAT(paired_x(e), are_near({1, 2}));
}

TEST(Pairing, InterpolatesNeitherAcrossAGapNorPastTheEnds) {
  const eval::Evaluation e = score(path_at({0.98, 1.03, 1.14, 5, 8.97, 9.02}), path_at({1, 1.1, 9}),
                                   {.pairing = "interpolate", .max_diff_s = 0.05});
  EXPECT_THAT(paired_x(e), are_near({1.03, 1.1, 9}));
}

TEST(Pairing, GoesByRowWithoutStamps) {
  Trajectory rows = straight_path(10, 1);
  rows.has_times = false;
  const eval::Evaluation e = eval::evaluate(
      path_at({70, 71, 72}), eval::GroundTruth{.trajectory = rows, .first_row = 4}, {});
  EXPECT_THAT(paired_x(e), are_near({4, 5, 6}));
  EXPECT_THAT(e.warnings, warn_of("3 were paired by their row"));
}

TEST(Pairing, SaysWhenTheClocksDoNotOverlap) {
  const eval::Evaluation e = score(path_at({1, 2, 3}), path_at({1001, 1002, 1003}));
  EXPECT_EQ(e.pairs.size(), 0);
  EXPECT_FALSE(e.ate_m);
  EXPECT_THAT(e.warnings, warn_of("do not overlap"));
}

TEST(Pairing, WarnsOfAnEstimateThatEndsEarly) {
  EXPECT_THAT(score(straight_path(51, 1), straight_path(101, 1)).warnings,
              warn_of("5.0 s of the ground truth's 10.0 s"));
}

TEST(Pairing, InPlaceGivesThePosesOfItsRowsHoweverTheyRepeatOrSkip) {
  for (const unsigned seed : {1, 2, 3, 4, 5}) {
    std::mt19937 random(seed);
    const Trajectory estimate = winding_path(200, seed);
    const Trajectory reference = winding_path(200, seed + 9);
    eval::Pairing pairing = {{}};
    while (std::max(pairing.back().estimate, pairing.back().reference) < 198) {
      const eval::PairedRows last = pairing.back();
      pairing.push_back(
          {last.time_ns + 1, last.estimate + random() % 3, last.reference + random() % 3});
    }
    const eval::Pairs pairs = eval::take_pairs(pairing, estimate.poses, reference.poses);
    ASSERT_EQ(pairs.size(), pairing.size());
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      EXPECT_EQ(pairs.reference[i].time_ns, pairing[i].time_ns);
      EXPECT_EQ(pairs.estimate[i].pose.matrix(), estimate.poses[pairing[i].estimate].pose.matrix());
      EXPECT_EQ(pairs.reference[i].pose.matrix(),
                reference.poses[pairing[i].reference].pose.matrix());
    }
  }
}

}  // namespace
}  // namespace rvoxel::test
