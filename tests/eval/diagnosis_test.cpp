#include <fmt/format.h>

#include <functional>
#include <sstream>

#include "paths.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// Half a minute of a vehicle that changes its speed and heading, over hills.
Trajectory drive(unsigned seed, double hills_rad = 0.15) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> phase(0, 6);
  const double a = phase(random);
  const double b = phase(random);
  Trajectory path;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  for (int i = 0; i < 300; ++i) {
    const double t = 0.1 * i;
    Pose pose(so3::exp({0, 0, 1.5 * std::sin(0.3 * t + a)}) *
              so3::exp({hills_rad * std::sin(0.9 * t), hills_rad * std::sin(0.5 * t + b), 0}));
    pose.translation() = position_m;
    path.poses.push_back({1'700'000'000 * kNsPerSecond + i * kStepNs, pose});
    position_m += pose.linear().col(0) * 0.1 * (4 + 2 * std::sin(0.7 * t + b));
  }
  return path;
}

/// What an odometry makes of the path: each step has a small error, and the errors add up.
Trajectory with_drift(const Trajectory& truth, unsigned seed, double size = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, size);
  const auto noise = [&] {
    return Eigen::Vector3d{normal(random), normal(random), normal(random)};
  };
  Trajectory estimate = truth;
  estimate.poses[0].pose.setIdentity();
  for (std::size_t i = 1; i < truth.poses.size(); ++i) {
    const Pose step = truth.poses[i - 1].pose.inverse() * truth.poses[i].pose;
    const Eigen::Vector3d turn_rad = 3e-5 * noise();
    estimate.poses[i].pose = estimate.poses[i - 1].pose * step * pose_of(turn_rad, 1e-3 * noise());
  }
  return estimate;
}

using Fault = std::function<void(StampedPose&)>;

Trajectory spoilt(Trajectory path, const Fault& fault) {
  for (StampedPose& stamped : path.poses) fault(stamped);
  return path;
}

void store_w_first(StampedPose& stamped) {
  const Eigen::Quaterniond q(stamped.pose.linear());
  const std::array columns = {q.w(), q.x(), q.y(), q.z()};
  stamped.pose.linear() = Eigen::Quaterniond(columns.data()).toRotationMatrix();
}

void invert(StampedPose& stamped) {
  stamped.pose = stamped.pose.inverse();
}

Fault mirror(const Eigen::Vector3d& signs) {
  const Pose reflection(Eigen::Matrix3d(signs.asDiagonal()));
  return [=](StampedPose& stamped) { stamped.pose = reflection * stamped.pose * reflection; };
}

Fault delay(double late_s) {
  return [=](StampedPose& stamped) { stamped.time_ns += to_nanoseconds(late_s); };
}

Fault scale(double factor) {
  return [=](StampedPose& stamped) { stamped.pose.translation() *= factor; };
}

Fault mount(const Pose& T_lidar_body) {
  return [=](StampedPose& stamped) { stamped.pose = stamped.pose * T_lidar_body; };
}

/// The three numbers after "KEY=" in a warning.
Eigen::Vector3d proposed_vector(const std::string& warning, const std::string& key) {
  std::istringstream text(warning.substr(warning.find(key + "=") + key.size() + 1));
  Eigen::Vector3d values;
  char comma = 0;
  text >> values[0] >> comma >> values[1] >> comma >> values[2];
  return values;
}

class Diagnosis : public testing::Test {
 protected:
  /// The fault gets one warning, which names `setting` and the clean ATE, and is not mended
  /// unasked. With `mended`, every figure is the clean one and no warning is left.
  eval::Evaluation expect_advice(const Trajectory& faulty, const std::string& setting,
                                 const eval::EvalOptions& mended) const {
    SCOPED_TRACE(setting);
    eval::Evaluation warned = score(estimate_, faulty);
    const std::string figure = fmt::format("would be {:.4f} m", clean_.ate_m.value().rmse);
    EXPECT_THAT(warned.warnings, testing::Contains(says(setting + " the ATE", figure)));
    const eval::Evaluation after = score(estimate_, faulty, mended);
    EXPECT_NEAR(after.ate_m.value().rmse, clean_.ate_m.value().rmse, 1e-7);
    EXPECT_NEAR(after.paper_ate_rmse_m.value(), clean_.ate_m.value().rmse, 1e-7);
    EXPECT_NEAR(after.rpe_deg.value().rmse, clean_.rpe_deg.value().rmse, 1e-7);
    EXPECT_NEAR(after.drift.value().translation_percent, clean_.drift.value().translation_percent,
                1e-7);
    EXPECT_THAT(after.warnings, IsEmpty());
    return warned;
  }

  void expect_advice_and_no_rpe(const Fault& fault, const std::string& setting,
                                const eval::EvalOptions& mended) const {
    const eval::Evaluation warned = expect_advice(spoilt(truth_, fault), setting, mended);
    EXPECT_TRUE(warned.ate_m);
    EXPECT_FALSE(warned.rpe_m || warned.drift) << setting;
  }

  const Trajectory truth_ = drive(1);
  const Trajectory estimate_ = with_drift(truth_, 2);
  const eval::Evaluation clean_ = score(estimate_, truth_);
};

TEST_F(Diagnosis, BlamesNoDriftOnTheGroundTruth) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    Trajectory truth = drive(seed, seed % 2 == 0 ? 0.15 : 0.003);
    truth.poses.resize(60 + 20 * seed);
    const Trajectory estimate = with_drift(truth, seed, std::pow(6, seed % 4));
    EXPECT_THAT(score(estimate, truth).warnings, IsEmpty()) << seed;
    EXPECT_THAT(score(estimate, without_rotations(truth)).warnings, IsEmpty()) << seed;
  }
}

TEST_F(Diagnosis, FindsAClockOffsetOfAnySize) {
  for (const double late_s : {0.1, -0.04, 2.0, 18.0, -1.7e9 + 500}) {
    const eval::Evaluation warned =
        expect_advice(spoilt(truth_, delay(late_s)), fmt::format("eval.time_offset_s={}", -late_s),
                      {.time_offset_s = -late_s});
    EXPECT_TRUE(!warned.ate_m || warned.ate_m->rmse > 5 * clean_.ate_m.value().rmse);
  }
  // Without drift, the offset is right to the millisecond.
  EXPECT_THAT(score(truth_, spoilt(truth_, delay(-0.137))).warnings,
              testing::Contains(says("0.137 s too early", "eval.time_offset_s=0.137 ")));
}

TEST_F(Diagnosis, FindsTheUnitOfLength) {
  for (const auto& [unit, per_metre] :
       {std::pair("mm", 1000.0), {"cm", 100}, {"km", 0.001}, {"ft", 1 / 0.3048}}) {
    expect_advice(spoilt(truth_, scale(per_metre)), fmt::format("eval.position_unit={}", unit),
                  {.position_unit = unit});
  }
  EXPECT_THAT(score(estimate_, spoilt(truth_, scale(1000))).warnings,
              ElementsAre(says("millimetres", "1000-fold")));
}

TEST_F(Diagnosis, GivesNoRpeFromMisreadRotationsAndNamesTheirConvention) {
  expect_advice_and_no_rpe(store_w_first, "eval.quaternion_order=wxyz",
                           {.quaternion_order = "wxyz"});
  expect_advice_and_no_rpe(invert, "eval.invert_poses=true", {.invert_poses = true});
  expect_advice_and_no_rpe(mirror({1, -1, 1}), "eval.mirror_axis=y", {.mirror_axis = "y"});
  expect_advice_and_no_rpe(mirror({1, 1, -1}), "eval.mirror_axis=z", {.mirror_axis = "z"});
  Pose T_lidar_camera = Pose::Identity();
  T_lidar_camera.linear() << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  expect_advice_and_no_rpe(mount(T_lidar_camera), "eval.body_rpy_deg=-90,0,-90",
                           {.body_rpy_deg = {-90, 0, -90}});
  expect_advice_and_no_rpe(mount(pose_of({180 * kRadPerDeg, 0, 0}, {0, 0, 0})),
                           "eval.body_rpy_deg=180,0,0", {.body_rpy_deg = {180, 0, 0}});
  expect_advice_and_no_rpe(mount(pose_of({0, 17 * kRadPerDeg, 0}, {0, 0, 0})),
                           "eval.body_rpy_deg=0,17,0", {.body_rpy_deg = {0, 17, 0}});
}

TEST_F(Diagnosis, GivesNoRpeFromRotationsInAnotherWorldFrameThanThePositions) {
  const eval::Evaluation e =
      score(estimate_,
            spoilt(truth_, [](StampedPose& stamped) { stamped.pose.linear().transposeInPlace(); }));
  EXPECT_THAT(e.warnings, ElementsAre(says("do not fit its own positions")));
  EXPECT_FALSE(e.rpe_m);
}

TEST_F(Diagnosis, FindsSeveralFaultsAtOnce) {
  Trajectory faulty = truth_;
  for (const Fault& fault : {Fault(invert), Fault(store_w_first), scale(1000), delay(0.3)}) {
    faulty = spoilt(faulty, fault);
  }
  expect_advice(faulty,
                "eval.position_unit=mm eval.quaternion_order=wxyz eval.invert_poses=true "
                "eval.time_offset_s=-0.3",
                {.time_offset_s = -0.3,
                 .position_unit = "mm",
                 .quaternion_order = "wxyz",
                 .invert_poses = true});
}

TEST_F(Diagnosis, FindsALeverArmAloneOrBesideAClockOffset) {
  const Eigen::Vector3d arm_m(-1.2, 0.3, 0.4);
  const Trajectory antenna = spoilt(truth_, mount(pose_of({0, 0, 0}, arm_m)));
  for (const Trajectory& faulty :
       {antenna, without_rotations(antenna), spoilt(antenna, delay(0.2))}) {
    const std::string warning = score(estimate_, faulty).warnings.at(0);
    EXPECT_LT((proposed_vector(warning, "eval.lever_arm_m") - arm_m).norm(), 0.05) << warning;
    EXPECT_EQ(warning.find("eval.time_offset_s=-0.2 ") != std::string::npos,
              faulty.poses[0].time_ns != truth_.poses[0].time_ns);
  }
  EXPECT_THAT(
      score(estimate_, without_rotations(antenna), {.prism_lever_arm_m = {0, 0, 1}}).warnings,
      ElementsAre(says("eval.prism_lever_arm_m=-1.")));
}

TEST_F(Diagnosis, SaysWhichPartOfALeverArmALevelDriveDoesNotShow) {
  const Trajectory level = drive(1, 0);
  const std::string warning =
      score(with_drift(level, 2), spoilt(level, mount(shift_by(-1.2, 0.3, 0.4)))).warnings.at(0);
  EXPECT_LT((proposed_vector(warning, "eval.lever_arm_m") - Eigen::Vector3d(-1.2, 0.3, 0)).norm(),
            0.05);
  EXPECT_THAT(warning, says("hardly shows the lever arm along z"));
}

TEST_F(Diagnosis, GivesNoFigureFromDegreesUntilTheyAreDeclared) {
  // The lengths of a degree at 48° north, from the tables of WGS 84.
  const Trajectory degrees = spoilt(without_rotations(truth_), [](StampedPose& stamped) {
    const Eigen::Vector3d p = stamped.pose.translation();
    stamped.pose.translation() << 48 + p.y() / 111'190.3, 11 + p.x() / 74'625.4, p.z();
  });
  const eval::Evaluation refused = score(estimate_, degrees);
  EXPECT_EQ(refused.pairs.size(), 0);
  EXPECT_FALSE(refused.ate_m || refused.paper_ate_rmse_m);
  EXPECT_THAT(refused.warnings,
              ElementsAre(says("latitude and longitude", "eval.position_unit=lat-lon")));
  EXPECT_LT(score(truth_, degrees, {.position_unit = "lat-lon"}).ate_m.value().rmse, 1e-3);
  EXPECT_THAT(score(estimate_, degrees, {.position_unit = "lon-lat"}).warnings,
              ElementsAre(says("eval.position_unit=lat-lon")));
}

TEST_F(Diagnosis, FindsSpikesAndLeavesThemOutOnRequest) {
  for (const bool has_times : {true, false}) {
    Trajectory faulty = truth_;
    faulty.has_times = has_times;
    for (const int row : {0, 40, 41, 90, 299}) faulty.poses[row].pose.translation().x() += 20;
    const eval::Evaluation warned = score(truth_, faulty);
    EXPECT_GT(warned.ate_m.value().rmse, 2);
    EXPECT_THAT(warned.warnings, ElementsAre(says("jumps", "5 of its", "eval.drop_spikes=true")));
    const eval::Evaluation mended = score(truth_, faulty, {.drop_spikes = true});
    EXPECT_EQ(mended.pairs.size(), 295);
    EXPECT_LT(mended.ate_m.value().max, 1e-9);
    EXPECT_THAT(mended.warnings, IsEmpty());
  }
}

TEST_F(Diagnosis, WarnsOfAGroundTruthThatJumpsForGoodButNotOfSuchAnEstimate) {
  Trajectory jumping = truth_;
  for (int row = 100; row < 300; ++row) jumping.poses[row].pose.translation().z() += 3;
  EXPECT_THAT(score(estimate_, jumping).warnings,
              ElementsAre(says("3.0 m and does not come back", "1700000010.000 s")));
  EXPECT_THAT(score(jumping, truth_).warnings, IsEmpty());
}

TEST_F(Diagnosis, RefusesCorrectionsThatCannotBeMade) {
  Trajectory rows = truth_;
  rows.has_times = false;
  for (const auto& [e, setting] :
       {std::pair(score(estimate_, rows, {.time_offset_s = 1}), "eval.time_offset_s"),
        {score(estimate_, without_rotations(truth_), {.invert_poses = true}), "eval.invert_poses"},
        {score(estimate_, spoilt(truth_, scale(100)), {.position_unit = "lat-lon"}), "no place"}}) {
    EXPECT_FALSE(e.ate_m);
    EXPECT_THAT(e.warnings, ElementsAre(says(setting)));
  }
}

using Coverage = Diagnosis;

TEST_F(Coverage, WarnsOfAGapInEitherTrajectory) {
  Trajectory holed = truth_;
  holed.poses.erase(holed.poses.begin() + 60, holed.poses.begin() + 240);
  EXPECT_THAT(score(estimate_, holed).warnings,
              ElementsAre(says("of the path is not scored", "ground truth has gaps of 18.1 s")));
  EXPECT_THAT(score(holed, truth_).warnings, ElementsAre(says("estimate has gaps of 18.1 s")));
  EXPECT_THAT(score(holed, holed).warnings, IsEmpty());
}

TEST_F(Coverage, NamesThePairingForSparseGroundTruthBetweenTheScans) {
  Trajectory scans;
  Trajectory sparse;
  for (int i = 0; i < 300; ++i) {
    if (i % 2 == 0) scans.poses.push_back(truth_.poses[i]);
    if (i % 10 == 1) sparse.poses.push_back(truth_.poses[i]);
  }
  EXPECT_THAT(score(scans, sparse).warnings,
              ElementsAre(says("no pose could be paired",
                               "eval.pairing=interpolate eval.max_diff_s=0.1 eval.max_gap_s=1.5")));
}

TEST_F(Coverage, NamesThePairingForPosesThatWereStampedOnArrival) {
  Trajectory late = truth_;
  for (int i = 0; i < 300; ++i) late.poses[i].time_ns += i % 3 * 20'000'000;
  EXPECT_THAT(score(estimate_, late).warnings,
              ElementsAre(says("only 100 of 300", "eval.pairing=nearest eval.max_diff_s=0.05")));
  const eval::Evaluation mended = score(estimate_, late, {.max_diff_s = 0.05});
  EXPECT_EQ(mended.ate_m.value().rmse, clean_.ate_m.value().rmse);
  EXPECT_THAT(mended.warnings, IsEmpty());
}

}  // namespace
}  // namespace rvoxel::test
