#include <set>

#include "clouds/cloud_file.hpp"
#include "io/survey/survey_cloud.hpp"
#include "support/files.hpp"
#include "support/geometry.hpp"

namespace rvoxel::clouds {
namespace {

std::array<double, 3> cell_at(const Eigen::Vector3d& p_m, double cell_m) {
  const Eigen::Array3d cell = (p_m.array() / cell_m).floor();
  return {cell[0], cell[1], cell[2]};
}

TEST(CellSet, EqualsAPlainSetAlthoughItsTilesWaitOnDisk) {
  const test::TempDir folder;
  test::Dice dice;
  CellSet cells(0.05, folder / "map.pcd", /*budget_bytes=*/0);
  std::set<std::array<double, 3>> plain;
  for (int scan = 0; scan < 200; ++scan) {
    for (int i = 0; i < 50; ++i) {
      const Eigen::Vector3d p_m = Eigen::Vector3d(100 * (scan % 40 - 20), 0, 0) + dice.vector(0.1);
      ASSERT_EQ(cells.take(p_m), plain.insert(cell_at(p_m, 0.05)).second) << scan;
    }
    cells.keep_to_budget();
  }
  EXPECT_LT(plain.size(), 9000);
  EXPECT_TRUE(is_empty(folder.path()));
}

TEST(CloudFile, HasOnePointInEachCellAfterItsNumbersAreRounded) {
  const test::TempDir folder;
  for (const char* name : {"map.pcd", "map.las"}) {
    test::Dice dice;
    CloudFile file(folder / name, 0.05);
    file.begin({});
    std::set<std::array<double, 3>> seen;
    for (std::size_t pass = 0; pass < 10; ++pass) {
      PlacedScan scan = {0, pass, Eigen::Translation3d(3000, 0, 0) * dice.pose(1, 0)};
      for (int i = 0; i < 1000; ++i) {
        const Eigen::Vector3f p_m = dice.vector(0.15).cast<float>();
        scan.points.push_back({{p_m.x(), p_m.y(), p_m.z()}});
        seen.insert(cell_at(scan.T_world_lidar * scan.points.back().p_m(), 0.05));
      }
      file.add(scan);
    }
    file.finish();
    std::set<std::array<double, 3>> saved;
    const io::SurveyInfo info = io::read_survey_cloud(folder / name, [&](auto points_m) {
      for (const Eigen::Vector3d& p_m : points_m) saved.insert(cell_at(p_m, 0.05));
    });
    EXPECT_TRUE(saved == seen) << name;
    EXPECT_EQ(info.points, seen.size()) << name;
  }
}

}  // namespace
}  // namespace rvoxel::clouds
