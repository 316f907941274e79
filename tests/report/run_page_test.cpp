#include "report/run_page.hpp"

#include <gmock/gmock.h>

#include "report/example_run.hpp"
#include "report/html.hpp"
#include "support/browser.hpp"

namespace rvoxel::report {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kMarkup = "</script><img src=x onerror=\"throw 1\"> & {title}";

TEST(Html, EscapesMarkupInTextAndInData) {
  EXPECT_EQ(escape_html("<a href=\"x\">'&"), "&lt;a href=&quot;x&quot;&gt;&#39;&amp;");
  EXPECT_THAT(render({"", "", R"(["</script>"])", ""}), HasSubstr(R"(["\u003c/script>"])"));
}

TEST(RunPage, RefersToNoOtherFile) {
  const std::string page = run_page(test::example_run(5), {});
  for (const char* reference : {"http:", "https:", "src=", "href=", "url("}) {
    EXPECT_THAT(page, Not(HasSubstr(reference)));
  }
}

TEST(RunPage, ShowsUsersTextAsText) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(0);
  run.identity.sequence = run.identity.input = run.identity.command_line = kMarkup;
  run.error = run.config_text = kMarkup;
  run.warnings = run.notes = {kMarkup};
  EXPECT_EQ(test::evaluate_in_browser(run_page(run, {}), R"([
      document.images.length,
      document.querySelector("main").textContent.split('onerror="throw 1"> & {title}').length - 1])"),
            "0,7");
}

TEST(RunPage, DrawsEveryPlotOfALongRunAndShowsValuesOnHover) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(50'000);
  run.scans[30'000].result.tracking = Tracking::kLost;
  TopView map;
  map.add({0, {{1, 1, 0, 0}, {5, 5, 1, 0}}, {}}, {});
  const std::string found = test::evaluate_in_browser(run_page(run, map), R"(
      [...document.querySelectorAll(".plot")].map((box) => {
        const [canvas, overlay] = box.querySelectorAll("canvas");
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        const hasColour = pixels.some((red, i) => i % 4 == 0 && Math.abs(red - pixels[i + 2]) > 100);
        overlay.onmousemove({offsetX: canvas.width / 2, offsetY: 100});
        return [box.parentNode.id, hasColour, box.previousSibling.innerText.replace(/\s/g, ""),
                box.querySelector(".tooltip").textContent].join(" ");
      }).join("\n"))");
  EXPECT_THAT(found, Not(HasSubstr("ERROR")));
  for (const char* expected :
       {"trajectory true estimategroundtruthloststartmap x (m): ", "error true", "time true",
        "iekf_update: 3", "matches true matchedlost scan: ", "matched: 80", "plane: 0.02",
        "conditioning: 0.25", "memory true", "map: 3"}) {
    EXPECT_THAT(found, HasSubstr(expected));
  }
}

TEST(RunPage, ShowsBothTrajectoriesAndTheClosuresOfARefinedRun) {
  RVOXEL_REQUIRE_BROWSER();
  RunRecord run = test::example_run(50);
  run.odometry_evaluation = run.evaluation;
  RefinementRecord& refinement = run.refinement.emplace();
  for (const ScanRecord& scan : run.scans) {
    refinement.poses.push_back(Eigen::Translation3d(0, 0, 2) * scan.result.T_world_lidar);
  }
  refinement.closures.push_back({.earlier = 3, .later = 41, .correction_m = 1.25});
  const std::string found = test::evaluate_in_browser(run_page(run, {}), R"(
      [DATA.z[7], DATA.odometry_z[7], document.querySelector("main").textContent].join(" "))");
  for (const char* expected :
       {"2 0 ", "refinedground truthodometryclosures", "Refinement: 1 closure", "3411.250",
        "Accuracy, refined", "Accuracy of the odometry alone"}) {
    EXPECT_THAT(found, HasSubstr(expected));
  }
}

}  // namespace
}  // namespace rvoxel::report
