#include "dataset/locate.hpp"

#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel::dataset {
namespace {

using test::refusal;
using test::says;

class Dataset : public testing::Test {
 protected:
  RecordingFiles locate(const std::string& dataset, const std::string& sequence) const {
    RunOptions run;
    run.dataset = dataset;
    run.sequence = sequence;
    run.data_root = root.path();
    return locate_recording(run);
  }

  test::TempDir root;
};

TEST_F(Dataset, FindsAKittiSequenceWithOrWithoutItsZero) {
  root.write("dataset/sequences/00/calib.txt", "");
  root.write("dataset/sequences/04/calib.txt", "");
  EXPECT_EQ(locate("kitti", "4").path, root / "dataset/sequences/04");
  EXPECT_EQ(locate("kitti", "04").name, "04");
  EXPECT_EQ(locate("kitti", "0").name, "00");
}

TEST_F(Dataset, FindsARawDriveByAnyOfItsNames) {
  const auto drive = root.write("2011_09_26/2011_09_26_drive_0013_sync/x", "").parent_path();
  for (const char* name :
       {"13", "0013", "2011_09_26_0013", "2011_09_26_drive_0013", "2011_09_26_drive_0013_sync"}) {
    EXPECT_EQ(locate("kitti-raw", name).path, drive) << name;
  }
  root.write("2011_09_28/2011_09_28_drive_0013_sync/x", "");
  EXPECT_THAT(refusal([&] { locate("kitti-raw", "13"); }), says("2011_09_26", "2011_09_28"));
}

TEST_F(Dataset, FindsABagAndTheGroundTruthAsEachDataSetNamesIt) {
  const auto expect = [&](const char* dataset, const char* name, const char* bag,
                          const char* truth) {
    root.write(bag, "");
    root.write(truth, "");
    EXPECT_EQ(locate(dataset, name).path, root / bag);
    EXPECT_EQ(locate(dataset, name).ground_truth, root / truth);
  };
  expect("m2dgr", "street_01", "street_01.bag", "street_01.txt");
  expect("m3dgr", "corridor01", "Corridor01.bag", "GT/GTCorridor01.txt");
  expect("ntu-viral", "spms_03", "spms_03/spms_03.bag", "ntuviral_gt/spms_03/ground_truth.csv");
  expect("ntu-viral", "eee_01", "eee_01.bag", "eee_01_ground_truth.csv");
  expect("m2dgr", "Circle_01", "sequences/rotation_01.bag", "GT/rotation_01.txt");
  expect("m2dgr", "rotation_02", "sequences/Circle_02.bag", "GT/rotation_02.txt");
  expect("m2dgr", "street_010", "M2DGR/sequences/street_10.bag", "M2DGR/GT/street_10.txt");
  expect("m2dgr", "door_01", "sequences/door_01.bag", "GT/door_01leica.txt");
  expect("m3dgr", "Grass01", "Grass01.bag", "Grass01_fixed.txt");
  expect("ntu-viral", "rtp_01", "rtp_01/rtp_01.bag", "ntuviral_gt-master/rtp_01/ground_truth.csv");
  expect("avia", "park", "park/data.bag", "park/ground_truth.tum");
}

TEST_F(Dataset, TakesNoLooseFileFromAboveTheRoot) {
  root.write("avia/walk.bag", "");
  root.write("walk.txt", "");
  RunOptions run;
  run.dataset = "avia";
  run.sequence = "walk";
  run.data_root = root / "avia";
  EXPECT_EQ(locate_recording(run).ground_truth, "");
  root.write("GT/walk.txt", "");
  EXPECT_EQ(locate_recording(run).ground_truth, root / "GT/walk.txt");
}

TEST_F(Dataset, PrefersABagToAGroundTruthCsvBesideIt) {
  root.write("eee_01/eee_01.bag", "");
  root.write("eee_01/leica.csv", "");
  EXPECT_EQ(locate("ntu-viral", "eee_01").path, root / "eee_01/eee_01.bag");
}

TEST_F(Dataset, SaysWhereItLookedAndWhatIsThere) {
  EXPECT_THAT(refusal([&] { locate("kitti", "04"); }),
              says(root.path().string(), "--data", "sequences/00/velodyne"));
  root.write("sequences/00/calib.txt", "");
  root.write("sequences/01/calib.txt", "");
  EXPECT_THAT(refusal([&] { locate("kitti", "04"); }), says("no sequence '04'", "00, 01"));
  EXPECT_THAT(refusal([&] { locate("kitti", ""); }), says("--seq", "00, 01"));
  EXPECT_THAT(refusal([&] { locate("", "04"); }), says("--dataset", "kitti"));
}

TEST_F(Dataset, TakesGroundTruthThatIsNoFileForABagsTopic) {
  Config config;
  config.run.path = root.write("walk.bag", "#ROSBAG V2.0\n");
  config.run.ground_truth = "gnss/fix";
  const RecordingFiles bag = locate_recording(config.run);
  EXPECT_EQ(bag.ground_truth_topic, "gnss/fix");
  EXPECT_EQ(with_absolute_paths(config, bag).run.ground_truth, "gnss/fix");
  config.run.ground_truth = root.write("truth", "");
  EXPECT_EQ(locate_recording(config.run).ground_truth, root / "truth");
  config.run.ground_truth = "/fix";
  config.run.path = root.write("points.csv", "");
  EXPECT_EQ(locate_recording(config.run).ground_truth, "/fix");
}

}  // namespace
}  // namespace rvoxel::dataset
