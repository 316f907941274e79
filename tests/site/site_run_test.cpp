#include <nlohmann/json.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <rvoxel/pipeline/run.hpp>

#include "site/map_file.hpp"
#include "site/siting.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel::pipeline {
namespace {

class SiteRun : public testing::Test {
 protected:
  SiteRun() {
    Request first = walk("first", test::courtyard(), Pose::Identity());
    first.output.map_file = kept;
    first.output.more_map_files = {folder / "first.pcd"};
    EXPECT_EQ(run(first).error, "");
  }

  Request walk(const std::string& name, const std::vector<test::Patch>& place, const Pose& start) {
    for (int i = 0; i < 6; ++i) {
      const Pose T_lidar_world = (start * Eigen::Translation3d(0.1 * i, 0, 0)).inverse();
      std::vector<Point> points;
      for (const Eigen::Vector3d& point : test::sample(place, 1500, 0.005, dice)) {
        const Eigen::Vector3f p = (T_lidar_world * point).cast<float>();
        points.push_back({p.x(), p.y(), p.z(), 0});
      }
      folder.write(name + "/" + std::to_string(i) + ".bin",
                   {reinterpret_cast<const char*>(points.data()), points.size() * sizeof(Point)});
    }
    Request request;
    request.config.run.path = folder / name;
    request.config.run.report = "off";
    request.output.folder = folder / "out";
    request.output.overwrite = true;
    return request;
  }

  test::Dice dice;
  test::TempDir folder;
  std::filesystem::path kept = folder / "site.rvmap";
};

TEST_F(SiteRun, PutsASecondWalkInTheFrameOfAMapOrACloudAndSaysWhichScansAreInIt) {
  const Pose start = test::pose_at({3, -2, 0.2}, 2.5);
  Request second = walk("second", test::courtyard(), start);
  for (const std::filesystem::path& map : {kept, folder / "first.pcd"}) {
    second.config.site.in_map = map;
    const Result result = run(second);
    ASSERT_EQ(result.error, "");
    const Pose found = io::read_trajectory(folder / "out/trajectory.tum").poses.at(0).pose;
    EXPECT_LT(minus(found, start).norm(), 0.02);
    EXPECT_EQ(nlohmann::json::parse(result.summary_json)["site"]["map"]["scans_in_map"], 6);
    EXPECT_THAT(result.warnings, testing::Contains(test::says("little ties 6 scans (0-5)")));
    const std::string table = test::read_file(folder / "out/scans.csv");
    EXPECT_THAT(table, test::says(",part,in_map\n"));
    EXPECT_THAT(table, testing::EndsWith(",0,1\n"));
  }
}

TEST_F(SiteRun, FindsAWalkInAMapOfTheFirstVersion) {
  const Pose start = test::pose_at({-2, 1, 0.1}, -1);
  Request second = walk("second", test::courtyard(), start);
  second.config.site.extend_map = RVOXEL_SOURCE_DIR "/tests/site/format_1/courtyard.rvmap";
  const Result result = run(second);
  ASSERT_EQ(result.error, "");
  EXPECT_LT(minus(result.trajectory.poses.at(0).pose, start).norm(), 0.02);
}

TEST_F(SiteRun, ExtendsAMapInPlaceAndSavesTheWholeCloud) {
  Request second = walk("second", test::courtyard(), test::pose_at({3, -2, 0.2}, 2.5));
  second.output.map_spacing_m = 0;
  second.output.map_file = folder / "alone.pcd";
  ASSERT_EQ(run(second).error, "");
  second.config.site.extend_map = kept;
  second.output.map_file = folder / "whole.pcd";
  second.output.more_map_files = {kept};
  ASSERT_EQ(run(second).error, "");
  EXPECT_EQ(site::read_map(kept).recordings(), 2);
  EXPECT_GT(file_size(folder / "whole.pcd"), file_size(folder / "alone.pcd") + 100'000);
}

TEST_F(SiteRun, AWalkElsewhereFailsAndKeepsItsPosesAndTheMap) {
  std::vector<test::Patch> elsewhere = test::courtyard();
  for (test::Patch& patch : elsewhere) {
    for (Eigen::Vector3d* part : {&patch.corner, &patch.u, &patch.v}) part->y() *= -0.6;
  }
  const std::string before = test::read_file(kept);
  Request second = walk("second", elsewhere, Pose::Identity());
  second.config.site.extend_map = kept;
  second.output.map_file = kept;
  const Result result = run(second);
  EXPECT_EQ(result.status, RunStatus::kFailed);
  EXPECT_THAT(result.error, test::says("site.rvmap", "nowhere in this map", "own frame"));
  EXPECT_EQ(result.trajectory.poses.size(), 6);
  EXPECT_EQ(test::read_file(kept), before);
}

TEST_F(SiteRun, RefusesWhatCannotBeDoneBeforeTheFirstScan) {
  Request second = walk("second", test::courtyard(), Pose::Identity());
  const auto refusal = [&] { return test::refusal([&] { run(second); }); };
  second.config.site.extend_map = folder / "first.pcd";
  EXPECT_THAT(refusal(), test::says("first.pcd", "--in-map"));
  second.config.site = {kept, "", {}, true};
  EXPECT_THAT(refusal(), test::says("site.rvmap", "drop --level"));
  second.config.site.level = false;
  second.output.map_file = kept;
  EXPECT_THAT(refusal(), test::says("site.rvmap", "give two files"));
}

TEST(RealSite, ASecondWalkLiesOnItsReferenceByTheFirstWalksAlignmentAlone) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::filesystem::path sets = test::real_data() / "long";
  const auto positions = [](const Trajectory& trajectory) {
    Eigen::Matrix3Xd all(3, trajectory.poses.size());
    for (Eigen::Index i = 0; i < all.cols(); ++i)
      all.col(i) = trajectory.poses[i].pose.translation();
    return all;
  };
  const test::TempDir folder;
  Request request;
  request.config.run.path = sets / "avia/scans";
  request.output.map_file = folder / "avia.rvmap";
  const Pose T_reference_map(
      Eigen::umeyama(positions(run(request).trajectory),
                     positions(io::read_trajectory(sets / "avia/reference.tum")), false));
  request.config.site.in_map = std::exchange(request.output.map_file, {});
  request.config.run.path = sets / "avia2/scans";
  const Eigen::Matrix3Xd errors_m = T_reference_map * positions(run(request).trajectory) -
                                    positions(io::read_trajectory(sets / "avia2/reference.tum"));
  EXPECT_LT(errors_m.norm() / std::sqrt(errors_m.cols()), 0.08);

  request.config.run.path = sets / "carpark/scans";
  request.config.run.max_scans = 150;
  EXPECT_THAT(run(request).error, test::says("nowhere in this map"));
}

}  // namespace
}  // namespace rvoxel::pipeline
