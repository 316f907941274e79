#include <rvoxel/core/results.hpp>

#include "io/reading.hpp"
#include "io/survey/cloud_writer.hpp"
#include "io/survey/las_format.hpp"
#include "io/survey/plane_mesh.hpp"
#include "io/survey/survey_cloud.hpp"
#include "support/geometry.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

constexpr bool kReadsBinaryPly = RVOXEL_WITH_PCL;

Points read_cloud(const std::filesystem::path& path) {
  Points all;
  io::read_survey_cloud(path,
                        [&](auto piece) { all.insert(all.end(), piece.begin(), piece.end()); });
  return all;
}

TEST(MapWriters, CloudsComeBackWhenRead) {
  const TempDir folder;
  const std::vector<io::MapPoint> points(1234, {{1.5, -2, 3}, 40});
  for (const std::string name : {"map.pcd", "map.PLY"}) {
    const auto writer = io::make_cloud_writer(folder / name);
    writer->begin({});
    writer->add(std::span(points).first(1000), 0, 0);
    writer->add(std::span(points).subspan(1000), 0, 1);
    EXPECT_FALSE(exists(folder / name));
    writer->finish();
    if (!kReadsBinaryPly && name == "map.PLY") continue;
    EXPECT_TRUE(bytes_of(read_all(folder / name).frames.at(0).scan.points) ==
                bytes_of(std::vector<Point>(1234, {1.5F, -2, 3, 40})));
  }
  EXPECT_THAT(refusal([&] { io::make_cloud_writer(folder / "map.xyz"); }),
              says(".pcd, .ply, .las"));
  EXPECT_THAT(refusal([&] { io::make_cloud_writer(folder / "map.laz"); }), says("laszip"));
}

TEST(MapWriters, APlaneBecomesTheRectangleThatItsPointsFill) {
  if (!kReadsBinaryPly) GTEST_SKIP() << "PCL reads the mesh back";
  const TempDir folder;
  const double sigma_m = 1 / std::sqrt(3.0);
  const MapPlane plane = {{10, 0, 0}, Eigen::Matrix3d::Identity(), {0.01, sigma_m, 2 * sigma_m}};
  io::PlaneMeshWriter(folder / "planes.ply").finish({&plane, 1});
  const std::vector<Point> corners = {
      {10, -1, -2, 0}, {10, 1, -2, 0}, {10, 1, 2, 0}, {10, -1, 2, 0}};
  EXPECT_EQ(bytes_of(read_all(folder / "planes.ply").frames.at(0).scan.points), bytes_of(corners));
  EXPECT_TRUE(read_file(folder / "planes.ply").ends_with('\3' + bytes_of(std::vector{0, 2, 3})));
  EXPECT_THAT(refusal([&] { io::PlaneMeshWriter(folder / "a.pcd"); }),
              says("end the name in .ply"));
}

TEST(MapWriters, LargeCoordinatesKeepATenthOfAMillimetreInEveryFormat) {
  const TempDir folder;
  Dice dice;
  const Eigen::Vector3d start_m(691'234, 5'342'345, 550);
  std::vector<io::MapPoint> points(300);
  for (io::MapPoint& point : points) point.p_m = start_m + dice.vector(500);
  for (const char* name : {"map.pcd", "map.ply", "map.las"}) {
    const auto writer = io::make_cloud_writer(folder / name);
    writer->begin({.start_m = start_m, .has_times = true});
    writer->add(points, 0, 0);
    writer->finish();
    const Points read = read_cloud(folder / name);
    ASSERT_EQ(read.size(), points.size()) << name;
    for (std::size_t i = 0; i < read.size(); ++i) EXPECT_LT((read[i] - points[i].p_m).norm(), 1e-4);
  }
}

/// Three points in UTM, as the first release with LAS wrote them.
class StoredLas : public testing::Test {
 protected:
  Points read(const std::string& bytes) const { return read_cloud(folder.write("a.las", bytes)); }

  TempDir folder;
  std::string stored = read_file(RVOXEL_SOURCE_DIR "/tests/survey/format_1/map.las");
};

TEST_F(StoredLas, OpensAndIsWrittenAlikeToday) {
  const Eigen::Vector3d start_m(693'180, 5'341'800, 550);
  const std::vector<io::MapPoint> points = {{start_m, 1, -0.0625F},
                                            {start_m + Eigen::Vector3d(1.5, -2.25, 3), 200, 0},
                                            {start_m + Eigen::Vector3d(-80, 40, 0.125), 7, 0}};
  const auto writer = io::make_cloud_writer(folder / "now.las");
  writer->begin({start_m, 0, 200, true, wgs84::UtmZone({48.2, 11.6, 550})});
  writer->add(points, 1'700'000'000'000'000'000, 70'000);
  writer->finish();
  const std::string now = read_file(folder / "now.las");
  EXPECT_TRUE(now.substr(io::las::kHeaderSize) == stored.substr(io::las::kHeaderSize));
  EXPECT_LT((read(stored).at(2) - points[2].p_m).norm(), 1e-6);
}

TEST_F(StoredLas, CutAnywhereItIsRefused) {
  for (std::size_t size = 0; size < stored.size(); size += 7) {
    EXPECT_THAT(refusal([&] { read(stored.substr(0, size)); }), says("a.las: ")) << size;
  }
}

TEST_F(StoredLas, FeetBecomeMetresAndDegreesOrLazAreRefused) {
  EXPECT_NEAR(read(replaced(stored, "\"metre\"", "\"foot \"")).at(0).z(), 550 * 0.3048, 1e-6);
  EXPECT_THAT(refusal([&] { read(replaced(stored, "PROJCS", "GEOGCS")); }), says("degrees", "UTM"));
  stored[io::las::kPointFormat] |= '\x80';
  EXPECT_THAT(refusal([&] { read(stored); }), says("LAZ", "pdal translate"));
}

TEST(OthersLasFiles, AreReadAsLaspyReadsThem) {
  RVOXEL_REQUIRE_REAL_DATA();
  const auto expect = [](const char* name, std::size_t count, const Eigen::Vector3d& mean_m) {
    const Points points = read_cloud(real_data() / "las" / name);
    ASSERT_EQ(points.size(), count) << name;
    Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
    for (const Eigen::Vector3d& p_m : points) sum_m += p_m;
    EXPECT_LT((sum_m / static_cast<double>(count) - mean_m).norm(), 1e-4) << name;
  };
  for (const char* name : {"simple.las", "extrabytes.las"})
    expect(name, 1065, {637296.73518, 851249.53849, 434.09784});
  expect("test1_4.las", 1000,
         1200.0 / 3937 * Eigen::Vector3d(1694379.47765, 1816495.46557, 5597.52053));
  EXPECT_THAT(refusal([] { read_cloud(real_data() / "las/simple.laz"); }), says("LAZ", "laszip"));
}

}  // namespace
}  // namespace rvoxel::test
