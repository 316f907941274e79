#include "report/run_summary.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "report/example_run.hpp"
#include "report/scans_csv.hpp"

namespace rvoxel::report {
namespace {

TEST(RunSummary, HasTheTimesOfTheScans) {
  const auto timing = nlohmann::json::parse(summary_json(test::example_run(200)))["timing"];
  EXPECT_EQ(timing["mean_ms"], 100.5);
  EXPECT_EQ(timing["p99_ms"], 198);
  EXPECT_EQ(timing["max_ms"], 200);
  double expected_ms = 1;
  for (const char* module : {"preprocess", "predict", "iekf_update", "plane_update",
                             "covariance_update", "ransac", "plane_check", "map_other"}) {
    EXPECT_NEAR(timing["modules_ms"][module].get<double>(), expected_ms++, 1e-9) << module;
  }
  EXPECT_NEAR(timing["modules_ms"]["read"].get<double>(), 0.5, 1e-9);
}

TEST(RunSummary, GivesNullAndNotZeroForWhatCannotBeComputed) {
  const auto summary = nlohmann::json::parse(summary_json(test::example_run(0)));
  EXPECT_EQ(summary["scans"], 0);
  for (const char* figure : {"/timing/mean_ms", "/timing/p99_ms", "/timing/modules_ms/read",
                             "/memory/map_mb", "/accuracy/ate_rmse_m", "/accuracy/end_to_end_m"}) {
    EXPECT_TRUE(summary.at(nlohmann::json::json_pointer(figure)).is_null()) << figure;
  }
}

TEST(RunSummary, StaysValidJsonForAPathThatIsNotUtf8) {
  RunRecord run = test::example_run(2);
  run.identity.input = "caf\xe9.bag";
  EXPECT_EQ(nlohmann::json::parse(summary_json(run))["input"], "caf\uFFFD.bag");
}

TEST(RunSummary, CountsTheTrackingStates) {
  RunRecord run = test::example_run(10);
  run.scans[3].result.tracking = Tracking::kLost;
  run.scans[4].result.tracking = run.scans[5].result.tracking = Tracking::kDegraded;
  EXPECT_EQ(nlohmann::json::parse(summary_json(run))["tracking"],
            nlohmann::json({{"good", 7}, {"degraded", 2}, {"lost", 1}, {"recovered", 0}}));
  EXPECT_THAT(summary_table(run, "out"), testing::HasSubstr("7 good, 2 degraded, 1 lost"));
}

TEST(ScansCsv, HasAValueForEachColumnAndNoResidualWithoutMatches) {
  RunRecord run = test::example_run(2);
  run.scans[1].uses_imu = true;
  ScanResult& second = run.scans[1].result;
  second.accelerometer_bias_m_s2.z() = 0.5;
  second.covariance.diagonal() << 1e-4, 4e-4, 9e-4, 4e-4, 9e-4, 16e-4;
  second.map_number = 2;
  second.doubt = Doubt::kLeap;
  second.voxel_size_m = 1.5;
  second.times_ms.search = 0.25;
  const std::string times = "0.5000,1.0000,2.0000,3.0000,4.0000,5.0000,6.0000,7.0000,8.0000";
  EXPECT_EQ(scans_csv_row(run.scans[0]), "0,0,good,0,0,0,1000,0,0,,,1.0000," + times +
                                             ",0,3.000,,,,,,,,0,0,0,0,0,0,0,,0,0.0000\n");
  EXPECT_EQ(scans_csv_row(run.scans[1]),
            "1,100000000,good,0,0,0,1000,800,0,0.02000,0.25000,2.0000," + times +
                ",0,3.000,,0.000000,0.000000,0.000000,0.000000,0.000000,0.500000,"
                "0.02,0.03,0.04,0.573,1.15,1.72,2,leap,1.5,0.2500\n");
  EXPECT_EQ(std::ranges::count(scans_csv_header(), ','),
            std::ranges::count(scans_csv_row(run.scans[0]), ','));
}

}  // namespace
}  // namespace rvoxel::report
