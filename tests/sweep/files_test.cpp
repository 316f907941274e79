#include "support/files.hpp"

#include <gmock/gmock.h>

#include <rvoxel/core/error.hpp>

#include "sweep/gate/gate.hpp"
#include "sweep/plan/request.hpp"

namespace rvoxel::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::filesystem::path sample(const char* name) {
  return std::filesystem::path(RVOXEL_SOURCE_DIR) / "tests/sweep/format_1" / name;
}

TEST(ExperimentFile, OfVersion1Opens) {
  const sweep::Experiment experiment = sweep::read_experiment(sample("experiment.json"));
  EXPECT_EQ(experiment.data_root, sample("kitti"));
  EXPECT_EQ(experiment.sequences.at(1).data_root, "/m2dgr");
  EXPECT_EQ(experiment.sequences.at(2).ground_truth, sample("walk.tum"));
  EXPECT_THAT(experiment.methods.at(1).overrides.assignments, ElementsAre("map.voxel_size_m=1.5"));
  EXPECT_EQ(experiment.methods.at(3).frame, "camera");
  EXPECT_THAT(experiment.seeds, ElementsAre(42, 1));
  EXPECT_EQ(experiment.variations.at(0).values.size(), 2);
  EXPECT_EQ(experiment.max_scans, 50);
}

TEST(ExperimentFile, MayAskForRepeatsAndTheFlagReplacesItsSeeds) {
  const TempDir folder;
  sweep::SweepRequest request;
  request.experiment_file =
      folder.write("e.json", R"({"seeds": [7], "repeats": 4, "versus": "paper"})");
  EXPECT_EQ(sweep::experiment_of(request).repeats, 4);
  EXPECT_EQ(sweep::experiment_of(request).versus, "paper");
  request.repeats = 6;
  EXPECT_EQ(sweep::experiment_of(request).repeats, 6);
  EXPECT_THAT(sweep::experiment_of(request).seeds, ElementsAre());
}

TEST(ExperimentFile, MayComeFromWindowsInAnyLetterCase) {
  const TempDir folder;
  const auto file = folder.write("e.json", "\xEF\xBB\xBF// A comment\r\n{\"Seeds\": [7.0]}\r\n");
  EXPECT_THAT(sweep::read_experiment(file).seeds, ElementsAre(7));
}

TEST(ExperimentFile, MayHaveATitleAboveAndNumbersInQuotes) {
  const TempDir folder;
  const sweep::Experiment experiment = sweep::read_experiment(folder.write("e.json", R"(Nightly runs
    {"seeds": ["7", 8], "timeout_s": "1.5", "published": "TRUE"})"));
  EXPECT_THAT(experiment.seeds, ElementsAre(7, 8));
  EXPECT_EQ(experiment.timeout_s, 1.5);
  EXPECT_TRUE(experiment.show_published);
}

TEST(ExperimentFile, TurnsScoringOffAsTheFlagDoes) {
  const TempDir folder;
  const auto file = folder.write("e.json", R"({"sequences": [{"seq": "00", "gt": "none"}]})");
  EXPECT_EQ(sweep::read_experiment(file).sequences.at(0).ground_truth, "none");
}

TEST(ExperimentFile, IsRefusedWithThePlaceAndTheCause) {
  const TempDir folder;
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {R"({"format_version": 2})", "use a newer rvoxel"},
           {R"({"seed": [1]})", "'seed' is not known"},
           {R"({"timeout_s": "1,5"})", "with a decimal point"},
           {R"({"timeout_s": "nan"})", "give a number"},
           {R"({"seeds": [1.5]})", "give a whole number"},
           {R"({"methods": ["paper", {"command": "x"}]})", "method 2: give it a 'name'"},
           {R"({"sequences": [{"name": "x"}]})", "sequence 1: give either 'seq' or 'path'"},
           {R"({"data": "$RVOXEL_NEVER_SET/x"})", "$RVOXEL_NEVER_SET is not set"}}) {
    const auto file = folder.write("e.json", text);
    EXPECT_THAT([&] { sweep::read_experiment(file); },
                ThrowsMessage<InputError>(HasSubstr(message)));
  }
}

TEST(ExperimentFile, GivesWayToFlags) {
  sweep::SweepRequest request;
  request.experiment_file = sample("experiment.json");
  request.sequences = {"street_01", "04"};
  request.methods = {"other"};
  request.variations = {"eval.lever_arm_m=[0,0,1],[0,0,2]"};
  const sweep::Experiment experiment = sweep::experiment_of(request);
  ASSERT_EQ(experiment.sequences.size(), 2);
  EXPECT_EQ(experiment.sequences[0].dataset, "m2dgr");
  EXPECT_EQ(experiment.methods.at(0).command, "other {input} {output}");
  EXPECT_THAT(experiment.variations.back().values, ElementsAre("[0,0,1]", "[0,0,2]"));
}

class BaselineFile : public testing::Test {
 protected:
  BaselineFile() {
    result.id = "00_paper_seed42";
    result.scans = 100;
    result.figures = {{"ate_rmse_m", 0.5}, {"pairs", 90}, {"mean_ms", 50}};
  }

  std::string failures() const {
    std::string text;
    for (const sweep::Verdict& verdict : sweep::judge({result}, baseline)) {
      for (const std::string& failure : verdict.failures) text += failure;
    }
    return text;
  }

  sweep::Baseline baseline = sweep::read_baseline(sample("baseline.json"));
  report::RunResult result;
};

TEST_F(BaselineFile, AllowsAFigureUpToItsTolerance) {
  result.figures["ate_rmse_m"] = 0.5509;
  EXPECT_EQ(failures(), "");
  result.figures["ate_rmse_m"] = 0.5511;
  EXPECT_THAT(failures(), HasSubstr("regression: ate_rmse_m"));
  sweep::set_tolerance(baseline, "ate_rmse_m=10%+0.002");
  EXPECT_EQ(failures(), "");
}

TEST_F(BaselineFile, ChecksTimeOnlyWhenAsked) {
  sweep::set_tolerance(baseline, "mean_ms=50%");
  EXPECT_THAT(failures(), HasSubstr("mean_ms rose from 5.0000 to 50.0000, past 7.5000"));
  sweep::set_tolerance(baseline, "mean_ms=off");
  EXPECT_EQ(failures(), "");
  for (const char* bad : {"mean_ms=fast", "mean_ms=-1", "mean_ms=nan", "mean_ms", "speed=1"}) {
    EXPECT_THROW(sweep::set_tolerance(baseline, bad), InputError) << bad;
  }
}

TEST_F(BaselineFile, FailsARunThatLacksScansPairsOrAFigure) {
  result.scans = 99;
  result.figures = {{"pairs", 89}};
  EXPECT_THAT(failures(), testing::AllOf(HasSubstr("99 scans"), HasSubstr("89 pairs"),
                                         HasSubstr("ate_rmse_m is missing")));
  result.id = "another";
  EXPECT_THAT(failures(), HasSubstr("missing: the baseline has this run"));
}

TEST_F(BaselineFile, IsRefusedWithAMisspeltKeyOrANewerVersion) {
  const TempDir folder;
  for (const char* text : {R"({"tolerances": {"ate": {"percent": 1}}})", R"({"format_version": 3})",
                           R"({"runs": {"a": {"ate_rmse_m": "0,5"}}})"}) {
    EXPECT_THROW(sweep::read_baseline(folder.write("b.json", text)), InputError) << text;
  }
}

}  // namespace
}  // namespace rvoxel::test
