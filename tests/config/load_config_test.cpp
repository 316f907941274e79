#include "config/load_config.hpp"

#include <nlohmann/json.hpp>
#include <random>

#include "config/presets.hpp"
#include "config/settings_page.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel {
namespace {

using test::refusal;
using test::says;

FlagValue dataset_flag(const std::string& name) {
  return {"--dataset", "run.dataset", name};
}

FlagValue method_flag(const std::string& name) {
  return {"--method", "run.method", name};
}

Config with_set(const std::string& assignment) {
  return load_config({.assignments = {assignment}});
}

Config with_file(const std::string& text, const std::vector<FlagValue>& flags = {}) {
  const test::TempDir folder;
  return load_config({.files = {folder.write("my.json", text)}, .flags = flags});
}

TEST(LoadConfig, LaysFlagsOverSetOverFileOverPreset) {
  const test::TempDir folder;
  const auto file = folder.write("my.json", R"({"map": {"seed": 1, "min_points": 6}, // comment
                                                "map.max_level": 2})");
  const MapOptions map = load_config({{file},
                                      {"map.seed=2", "map.min_points = 7"},
                                      {dataset_flag("kitti"), {"--seed", "map.seed", "3"}}})
                             .odometry.map;
  EXPECT_EQ(map.seed, 3);
  EXPECT_EQ(map.min_points, 7);
  EXPECT_EQ(map.max_level, 2);
  EXPECT_EQ(map.rebuild_counts, preset_config("kitti", "default").odometry.map.rebuild_counts);
}

TEST(LoadConfig, GivesThePaperMethodTheAuthorsValues) {
  const OdometryOptions kitti = preset_config("kitti", "paper").odometry;
  EXPECT_EQ(kitti.map.voxel_size_m, 3);
  EXPECT_EQ(kitti.map.ransac_iterations, 20);
  EXPECT_EQ(kitti.preprocess.elevation_correction_deg, 0.15);
  EXPECT_EQ(kitti.noise.residual_bearing_sigma_deg, 0.01);
  const OdometryOptions corridor = preset_config("m3dgr", "paper").odometry;
  EXPECT_EQ(corridor.map.voxel_size_m, 0.5);
  EXPECT_EQ(corridor.filter.max_iterations, 5);
  EXPECT_EQ(corridor.imu.T_imu_lidar.value().translation().x(), 0.04165);
  EXPECT_EQ(load_config({}).odometry.preprocess.elevation_correction_deg, 0);
}

TEST(LoadConfig, AppliesTheDefaultMethodSectionToThatMethodOnly) {
  const std::string text = R"({"default_method": {"map": {"seed": 2}}, "map": {"seed": 1}})";
  EXPECT_EQ(with_file(text).odometry.map.seed, 2);
  EXPECT_EQ(with_file(text, {method_flag("paper")}).odometry.map.seed, 1);
}

TEST(LoadConfig, RestoresEveryPresetAndMethodFromItsOwnText) {
  EXPECT_THAT(preset_names(), testing::ElementsAre("avia", "kitti", "kitti-raw", "m2dgr", "m3dgr",
                                                   "mid360", "ntu-viral"));
  for (const std::string& dataset : preset_names()) {
    for (const std::string& method : method_names()) {
      const std::string text =
          config_text(load_config({.flags = {dataset_flag(dataset), method_flag(method)}}));
      EXPECT_EQ(config_text(with_file(text)), text);
    }
  }
}

TEST(LoadConfig, RestoresRandomNumbersBitForBit) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> value(0.01, 0.5);
  for (int i = 0; i < 10; ++i) {
    Config config;
    config.odometry.noise.range_sigma_m = value(random);
    const Pose pose = Eigen::Translation3d(value(random), -value(random), 0) *
                      Eigen::AngleAxisd(value(random), Eigen::Vector3d(1, 2, 3).normalized());
    config.odometry.imu.T_imu_lidar = pose;
    const OdometryOptions restored = with_file(config_text(config)).odometry;
    EXPECT_EQ(restored.noise.range_sigma_m, config.odometry.noise.range_sigma_m);
    EXPECT_EQ(restored.imu.T_imu_lidar.value().matrix(), pose.matrix());
  }
}

TEST(LoadConfig, KeepsOnlyTheUsersChangesUnderAnotherMethodOrPreset) {
  const auto request = [](const std::string& dataset, const std::string& method) {
    return ConfigRequest{{}, {"map.min_points=9"}, {dataset_flag(dataset), method_flag(method)}};
  };
  for (const std::string& from : method_names()) {
    const std::string earlier = config_text(load_config(request("kitti", from)));
    for (const std::string& to : method_names()) {
      EXPECT_EQ(config_text(with_file(earlier, {method_flag(to)})),
                config_text(load_config(request("kitti", to))));
    }
    EXPECT_EQ(config_text(with_file(earlier, {dataset_flag("avia")})),
              config_text(load_config(request("avia", from))));
  }
}

TEST(LoadConfig, DropsTheFilesOfAnEarlierRecordingForAnother) {
  const std::string earlier =
      R"({"run": {"path": "a.csv", "ground_truth": "a.tum"}, "input": {"imu_file": "a_imu.csv"}})";
  EXPECT_EQ(with_file(earlier, {{"PATH", "run.path", "a.csv"}}).run.ground_truth, "a.tum");
  const Config other = with_file(earlier, {{"--seq", "run.sequence", "05"}});
  EXPECT_EQ(other.run.path, "");
  EXPECT_EQ(other.run.ground_truth, "");
  EXPECT_EQ(other.input.imu_file, "");
}

TEST(LoadConfig, DoesNotLookForOneDataSetInTheFolderOfAnother) {
  const std::string earlier = R"({"run": {"dataset": "kitti", "data_root": "/kitti"}})";
  EXPECT_EQ(with_file(earlier).run.data_root, "/kitti");
  EXPECT_EQ(with_file(earlier, {dataset_flag("m2dgr")}).run.data_root, "");
}

TEST(LoadConfig, ReadsValuesAsPeopleTypeThem) {
  EXPECT_EQ(with_set("MAP.Voxel_Size_M=.5").odometry.map.voxel_size_m, 0.5);
  EXPECT_EQ(with_set("map.voxel_size_m=auto").odometry.map.voxel_size_m, std::nullopt);
  EXPECT_FALSE(with_set("preprocess.deskew=False").odometry.preprocess.deskew);
  EXPECT_EQ(with_set("run.sequence=04").run.sequence, "04");
  EXPECT_EQ(with_set("run.method=Paper").run.method, "paper");
  EXPECT_EQ(with_set("map.rebuild_counts=50,90").odometry.map.rebuild_counts,
            std::vector({50, 90}));
  EXPECT_EQ(with_file(R"({"eval.lever_arm_m": ["0.5", 2, "-3"]})").eval.lever_arm_m,
            Eigen::Vector3d(0.5, 2, -3));
  EXPECT_EQ(with_set("imu.T_imu_lidar=1,0,0,4,0,1,0,5,0,0,1,6")
                .odometry.imu.T_imu_lidar.value()
                .translation(),
            Eigen::Vector3d(4, 5, 6));
}

TEST(LoadConfig, RefusesAnUnknownKeyByNameWithASuggestion) {
  EXPECT_THAT(refusal([] { with_file(R"({"map": {"voxel_size": 1}})"); }),
              says("my.json", "'map.voxel_size'", "did you mean map.voxel_size_m?"));
  EXPECT_THAT(refusal([] { with_file(R"({"mapp": {"seed": 1}})"); }),
              says("mapp.seed", "map.seed?"));
  EXPECT_THAT(refusal([] { with_set("colour=red"); }), says("'colour'", "--list-settings"));
  EXPECT_THAT(refusal([] { with_set("map=3"); }), says("'map'", "section"));
  EXPECT_THAT(refusal([] { with_set("map.seed"); }), says("map.seed", "key=value"));
  EXPECT_THAT(refusal([] { with_file(R"({"map": {"seed": 1}, "map.seed": 2})"); }),
              says("map.seed", "twice"));
}

TEST(LoadConfig, RefusesAWrongValueByName) {
  for (const std::string assignment :
       {"map.voxel_size_m=-1", "map.voxel_size_m=0,5", "map.voxel_size_m=nan", "map.seed=1.5",
        "map.seed=1e30", "map.seed=", "map.ransac=maybe", "run.method=best", "input.rate_hz=inf",
        "imu.T_imu_lidar=2,0,0,0,0,1,0,0,0,0,1,0",
        "imu.T_imu_lidar=[[1,0,0],[0,1,0],[0,0,1],[1,2,3]]"}) {
    EXPECT_THAT(refusal([&] { with_set(assignment); }),
                says("--set", assignment.substr(0, assignment.find('='))));
  }
}

TEST(LoadConfig, NamesDecimalCommasThatAreValidJson) {
  for (const char* text :
       {R"({"map.voxel_size_m": "0,5"})", R"({"eval.lever_arm_m": [0,1, 0,2, 0,3]})"}) {
    EXPECT_THAT(refusal([&] { with_file(text); }), says("my.json", "decimal points"));
  }
}

TEST(PresetConfig, RefusesANameThatIsNotKnown) {
  EXPECT_THAT(refusal([] { preset_config("kity"); }), says("'kity'", "kitti"));
  EXPECT_THAT(refusal([] { preset_config("kitti", "best"); }), says("'best'", "paper"));
}

TEST(LoadConfig, OpensAVersion1File) {
  const Config config = read_config(RVOXEL_SOURCE_DIR "/tests/config/format_1/config.json");
  EXPECT_EQ(config.run.dataset, "avia");
  EXPECT_EQ(config.run.method, "paper");
  EXPECT_EQ(config.odometry.map.seed, 7);
}

TEST(SettingsPage, IsCurrent) {
  EXPECT_TRUE(settings_page() == test::read_file(RVOXEL_SOURCE_DIR "/docs/settings.md"))
      << "run: build/bin/rvoxel_run --list-settings > docs/settings.md";
}

}  // namespace
}  // namespace rvoxel
