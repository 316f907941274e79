#include "report/run_page/page.hpp"

#include <gmock/gmock.h>

#include "report/example_run.hpp"
#include "report/html.hpp"
#include "support/browser.hpp"

namespace rvoxel::report {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kMarkup = "</script><img src=x onerror=\"throw 1\"> & {title}";

std::string page_of(const RunRecord& run, const Scenery& scenery = {}) {
  std::string page;
  write_run_page(run, scenery, [&](std::string_view text) { page += text; });
  return page;
}

/// What the panel says of each of `addresses`, a line each.
std::string panel_texts(const std::string& page, const std::string& addresses) {
  return test::evaluate_in_browser(page, addresses + R"(.map((address) => {
      selection.setFromAddress(address);
      return byId("selected").textContent.replaceAll("\u00a0", " ");
    }).join("\n"))");
}

/// A wall across the path of `example_run`, at x = 30 m, as a scan at `seen_from_m` has it.
ScanPoints wall(std::size_t scan, double seen_from_m) {
  std::vector<Point> points;
  for (int i = 0; i < 400; ++i) {
    const int row = i / 20;
    points.push_back({30, 0.2F * static_cast<float>(i % 20), 0.2F * static_cast<float>(row), 0});
  }
  return pack(scan, Pose(Eigen::Translation3d(seen_from_m, 0, 0)), points);
}

TEST(Html, EscapesMarkupInTextAndInData) {
  EXPECT_EQ(escape_html("<a href=\"x\">'&"), "&lt;a href=&quot;x&quot;&gt;&#39;&amp;");
  EXPECT_THAT(render({"", "", R"(["</script>"])", ""}), HasSubstr(R"(["\u003c/script>"])"));
}

TEST(RunPage, RefersToNoOtherFile) {
  const std::string page = page_of(test::example_run(5));
  for (const char* reference : {"http:", "https:", "src=", "href=\"h", "url("}) {
    EXPECT_THAT(page, Not(HasSubstr(reference)));
  }
}

TEST(RunPage, ShowsUsersTextAsText) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(0);
  run.identity.sequence = run.identity.input = run.identity.command_line = kMarkup;
  run.error = run.config_text = kMarkup;
  run.warnings = run.notes = {kMarkup};
  EXPECT_EQ(test::evaluate_in_browser(page_of(run), R"([
      document.images.length,
      document.querySelector("main").textContent.split('onerror="throw 1"> & {title}').length - 1])"),
            "0,7");
}

TEST(ArrayWriter, WritesBase64AsItsStandardDoesInWhateverPiecesItComes) {
  const auto encoded = [](std::string_view text, std::size_t piece) {
    std::string element;
    ArrayWriter arrays([&](std::string_view more) { element += more; });
    arrays.open<std::uint8_t>("name");
    for (std::size_t i = 0; i < text.size(); i += piece) {
      arrays.append(std::as_bytes(std::span(text.substr(i, piece))));
    }
    arrays.close();
    const std::size_t start = element.find('>') + 1;
    return element.substr(start, element.rfind('<') - start);
  };
  // RFC 4648, section 10.
  EXPECT_EQ(encoded("", 1), "");
  EXPECT_EQ(encoded("foob", 3), "Zm9vYg==");
  EXPECT_EQ(encoded("fooba", 1), "Zm9vYmE=");
  std::string text;
  std::string expected;
  for (int i = 0; i < 30'000; ++i) {
    text += "foobar";
    expected += "Zm9vYmFy";
  }
  EXPECT_TRUE(encoded(text, 1001) == expected);
}

TEST(RunPage, OfTwentyThousandScansHasAtMostFifteenMegabytesWhateverHappened) {
  RunRecord run = test::example_run(20'000);
  run.odometry_evaluation = run.evaluation;
  RefinementRecord& refinement = run.refinement.emplace();
  refinement.poses.resize(run.scans.size(), Pose::Identity());
  refinement.closures.resize(1000);
  Scenery scenery;
  for (ScanRecord& scan : run.scans) {
    scan.uses_imu = true;
    scan.result.T_lidar_rival = Pose::Identity();
    scenery.overview.emplace_back();
  }
  scenery.overview[0].resize(kFullPage.overview_points);
  scenery.overview[0].intensities[0] = 1;
  scenery.details.emplace_back().resize(kFullPage.doubt_points + kFullPage.closure_points);
  scenery.planes.resize(kFullPage.planes, {{0, 0, 0}, Eigen::Matrix3d::Identity(), {0, 1, 1}});
  EXPECT_LE(page_of(run, scenery).size(), 15 * kBytesPerMb);
}

TEST(RunPage, DrawsEveryPlotOfALongRunAndShowsValuesOnHover) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(20'000);
  run.scans[12'000].result.tracking = Tracking::kLost;
  const std::string found = test::evaluate_in_browser(page_of(run), R"(
      sharedRange.plots.map(({canvas, overlay, box, tooltip}) => {
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        const hasColour = pixels.some((red, i) => i % 4 == 0 && Math.abs(red - pixels[i + 2]) > 100);
        overlay.onmousemove({offsetX: canvas.width / 2, offsetY: 100});
        return [box.parentNode.firstChild.textContent, hasColour, tooltip.textContent].join(" ");
      }).join("\n"))");
  EXPECT_THAT(found, Not(HasSubstr("ERROR")));
  EXPECT_THAT(found, Not(HasSubstr("false")));
  for (const char* expected : {"alignment true", "used: 1000matched: 800", "matched: 80good",
                               "plane: 0.02", "direction: 0.25", "iekf_update: 3", "map: 3"}) {
    EXPECT_THAT(found, HasSubstr(expected));
  }
}

TEST(RunPage, ExplainsEachDoubtByItsOwnFiguresAndGivesNoOtherClue) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(20);
  for (ScanRecord& scan : run.scans) {
    scan.number += 100;
    scan.input_points = 2000;
  }
  const auto doubt = [&](std::size_t i, Doubt cause) -> ScanResult& {
    run.scans[i].result.tracking = Tracking::kDegraded;
    run.scans[i].result.doubt = cause;
    return run.scans[i].result;
  };
  doubt(5, Doubt::kPoorFit).matches = 300;
  run.scans[5].input_points = 500;
  doubt(6, Doubt::kOpenDirection).conditioning = 0.001;
  run.scans[6].result.weakest_direction_lidar = {0, 1, 0};
  doubt(7, Doubt::kLeap).T_lidar_rival = Pose(Eigen::Translation3d(-2, 0, 0));
  doubt(8, Doubt::kImuConflict);
  doubt(9, Doubt::kFewPoints);
  // Scan 15 was taken 0.3 m further on, where its rival is.
  doubt(15, Doubt::kAmbiguous).T_lidar_rival = Pose(Eigen::Translation3d(0.3, 0, 0));
  Scenery scenery;
  scenery.details = {wall(14, 14), wall(15, 15.3)};

  const std::string found =
      panel_texts(page_of(run, scenery), "[105, 106, 107, 108, 109, 115].map((n) => '#scan=' + n)");
  EXPECT_THAT(found,
              Not(testing::ContainsRegex("ERROR|NaN|undefined|It came|is turned|view is new")));
  for (const char* expected :
       {"Scan 105 degraded: poor fit", "Only 30 % matched one at all, against a usual 80 %",
        "only 500 points for it, 25 % of the usual",
        "across the path: its conditioning is 0.001, against a usual 0.25",
        "the predicted pose is 2 m away along the path.", "The IMU felt", "Too few of its 2,000",
        "A rival pose, 0.3 m away along the path,",
        "0 % at the chosen pose, 100 % at the rival pose", "holds few of the earlier points"}) {
    EXPECT_THAT(found, HasSubstr(expected));
  }
}

TEST(RunPage, ShowsWhatAClosureMended) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(30);
  run.odometry_evaluation = run.evaluation;
  RefinementRecord& refinement = run.refinement.emplace();
  for (const ScanRecord& scan : run.scans) refinement.poses.push_back(scan.result.T_world_lidar);
  refinement.poses[21].translation().x() += 0.5;
  refinement.closures.push_back({.earlier = 3, .later = 21, .correction_m = 0.5});
  Scenery scenery;
  scenery.details = {wall(3, 3), wall(21, 21.5)};
  const std::string page = page_of(run, scenery);
  EXPECT_THAT(page, testing::AllOf(HasSubstr("Refinement: 1 loop closure"),
                                   HasSubstr("Accuracy of the odometry alone")));
  const std::string found = panel_texts(page, "['#closure=3-21']");
  for (const char* expected : {"Closure of scans 3 and 21", "off by 0.5 m",
                               "is 100 % at the refined pose, 0 % at the odometry's pose"}) {
    EXPECT_THAT(found, HasSubstr(expected));
  }
}

}  // namespace
}  // namespace rvoxel::report
