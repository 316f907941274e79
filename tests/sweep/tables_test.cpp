#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "drawn_runs.hpp"
#include "report/comparison/page.hpp"
#include "report/comparison/records.hpp"
#include "report/comparison/tabulate.hpp"
#include "support/browser.hpp"
#include "sweep/published.hpp"

namespace rvoxel::test {
namespace {

using testing::HasSubstr;
using testing::Not;

report::RunResult scored(const std::string& sequence, const std::string& method, int seed,
                         double ate_m) {
  report::RunResult run;
  run.id = sequence + "_" + std::to_string(seed);
  run.sequence = sequence;
  run.method = method;
  run.seed = seed;
  run.scans = sequence == "long" ? 300 : 100;
  run.figures = {{"ate_rmse_m", ate_m}, {"ate_paper_protocol_m", ate_m}};
  return run;
}

report::Comparison two_methods() {
  report::Comparison comparison;
  comparison.title = "Two methods";
  comparison.runs = {scored("short", "a", 1, 1), scored("short", "a", 2, 3),
                     scored("short", "b", 1, 4), scored("short", "b", 2, 4),
                     scored("long", "a", 1, 6),  scored("long", "a", 2, 6),
                     scored("long", "b", 1, 5),  scored("long", "b", 2, 5)};
  return comparison;
}

/// Without the padding.
std::string markdown_of(const report::Comparison& comparison) {
  std::string text = report::to_markdown(report::tabulate(comparison));
  const auto both_spaces = [](char a, char b) { return a == ' ' && b == ' '; };
  text.erase(std::unique(text.begin(), text.end(), both_spaces), text.end());
  return text;
}

constexpr const char* kAwkwardName = R"(=1+1,"</script><img src=x onerror=f()>" | 5% \a_&)";

TEST(Tables, GiveBothAveragesAndNothingInBoldWithoutRepeats) {
  const std::string text = markdown_of(two_methods());
  EXPECT_THAT(text, HasSubstr("| Method | short | long | Mean | Frame-weighted mean |"));
  EXPECT_THAT(text, HasSubstr("| a | 2.000 | 6.000 | 4.000 | 5.000 |"));
  EXPECT_THAT(text, HasSubstr("| b | 4.000 | 5.000 | 4.500 | 4.750 |"));
  EXPECT_THAT(text, HasSubstr("Add --repeats"));
  EXPECT_THAT(text, HasSubstr("| short, a | 1.0000 | 3.0000 | 2.0000 | 1.4142 |"));
}

report::Comparison repeated_methods() {
  report::Comparison comparison;
  comparison.runs =
      repeats_with("a", {1, 1.1, 0.9, 1}, "clear") + repeats_with("b", {2, 2.1, 1.9, 40}, "clear") +
      repeats_with("a", {1, 1.1, 0.9, 1}, "close") + repeats_with("b", {1.1, 1, 1, 1}, "close");
  return comparison;
}

TEST(Tables, LeadWithVerdictsShowTheSpreadAndSetInBoldOnlyWhatIsDecided) {
  const std::string text = markdown_of(repeated_methods());
  EXPECT_LT(text.find("## Verdicts against a"), text.find("## ATE RMSE (m)"));
  EXPECT_THAT(
      text,
      testing::ContainsRegex(
          R"(\| b \| \*\*2.003 \(1.[0-9]+–2.[0-9]+\) worse; lost 1/4 against 0/4\*\* \| 1.027 .* undecided; needs about [0-9]+ repeats)"));
  EXPECT_THAT(text, HasSubstr("| a | **1.000 ± 0.082** | 1.000 ± 0.082 | **1.000 ± 0.058** |"));
  EXPECT_THAT(text, HasSubstr("| b | 2.000 ± 0.100 (1 lost) | 1.025 ± 0.050 |"));
  const report::Document document = report::tabulate(repeated_methods());
  EXPECT_THAT(report::to_latex(document),
              HasSubstr(R"(a & \textbf{1.000 $\pm$ 0.082} & 1.000 $\pm$ 0.082)"));
  EXPECT_THAT(report::to_csv(document.tables[0]),
              testing::StartsWith("Method,ATE RMSE,ATE RMSE low,ATE RMSE high,ATE RMSE remark\n"));
}

TEST(Tables, GiveNoAverageToAMethodWithAFailedRun) {
  report::Comparison comparison = two_methods();
  comparison.runs[4].status = "failed";
  comparison.runs[4].message = "lost";
  const std::string text = markdown_of(comparison);
  EXPECT_THAT(text, HasSubstr("| a | 2.000 | failed (1 of 2) | – | – |"));
  EXPECT_THAT(text, HasSubstr("long_1 failed: lost"));
}

TEST(Tables, KeepASequenceThatCouldNotBeScored) {
  report::Comparison comparison = two_methods();
  for (int i = 4; i < 8; ++i) {
    comparison.runs[i].figures.clear();
    comparison.runs[i].unscored = report::Unscored::kNotPaired;
  }
  EXPECT_THAT(markdown_of(comparison), HasSubstr("| a | 2.000 | not scored | – | – |"));
  EXPECT_THAT(markdown_of(comparison), HasSubstr("long: not every run could be scored"));
}

TEST(Tables, KeepUsersTextAsText) {
  report::Comparison comparison = two_methods();
  comparison.runs[0].method = kAwkwardName;
  const report::Document document = report::tabulate(comparison);
  EXPECT_THAT(report::to_markdown(document), HasSubstr(R"(onerror=f()&gt;" \| 5% \\a\_&amp;)"));
  EXPECT_THAT(report::to_latex(document), HasSubstr(R"(\textbar{} 5\% \textbackslash{}a\_\&)"));
  EXPECT_THAT(report::runs_csv(comparison), HasSubstr(R"(short,"'=1+1,""</script>)"));
  EXPECT_THAT(report::to_csv(document.tables[0]), HasSubstr("\n\"'=1+1,"));
  EXPECT_EQ(
      nlohmann::json::parse(report::comparison_json(comparison, document))["runs"][0]["method"],
      kAwkwardName);
}

TEST(Tables, AreFittedToTheLineInLatex) {
  EXPECT_THAT(report::to_latex(report::tabulate(two_methods())),
              testing::AllOf(HasSubstr("\\sbox0{%\n\\begin{tabular}{lrrrr}\n"),
                             HasSubstr("\\end{tabular}}\n\\ifdefined\\resizebox"),
                             HasSubstr("\\makebox[\\linewidth]{\\usebox0}\n\\end{table*}")));
}

TEST(Tables, StillHoldAllThatVersion1OfTheJsonHeld) {
  const report::Comparison comparison = two_methods();
  const nlohmann::json now =
      nlohmann::json::parse(report::comparison_json(comparison, report::tabulate(comparison)));
  const nlohmann::json then =
      nlohmann::json::parse(read_file(RVOXEL_SOURCE_DIR "/tests/sweep/format_1/table.json"))
          .flatten();
  for (const auto& [path, value] : then.items()) {
    EXPECT_EQ(now.at(nlohmann::json::json_pointer(path)), value) << path;
  }
}

TEST(ComparisonPage, DrawsEveryMethodAndShowsNamesAsText) {
  RVOXEL_REQUIRE_BROWSER();
  report::Comparison comparison = two_methods();
  comparison.title = comparison.runs[0].method = kAwkwardName;
  const report::Track track{kAwkwardName, {0, 1, 2}, {0, 1, 0}, {0, 1, 2}, {0.1, 0.2, 0.3}};
  const std::string page = report::comparison_page(comparison, report::tabulate(comparison),
                                                   {{"short", track, {track}}}, {});
  EXPECT_EQ(evaluate_in_browser(page,
                                "['.plot', '.legend button', 'img'].map((kind) => "
                                "document.querySelectorAll(kind).length) + ',' + "
                                "document.querySelector('#ate td').textContent.length"),
            "2,3,0," + std::to_string(std::string_view(kAwkwardName).size()));
}

TEST(ComparisonPage, LeadsWithTheVerdictsAndHasALinkedDotForEveryRepeat) {
  RVOXEL_REQUIRE_BROWSER();
  report::Comparison comparison = repeated_methods();
  for (report::RunResult& run : comparison.runs) run.has_report = true;
  const report::Track track{"a", {0, 1, 2}, {0, 1, 0}, {0, 1, 2}, {0.1, 0.2, 0.3}};
  const std::string page = report::comparison_page(
      comparison, report::tabulate(comparison), {{"clear", track, {track, track}}},
      {{"clear_b_repeat4", {17, 0.5, "clear_a_repeat4"}}});
  EXPECT_EQ(
      evaluate_in_browser(
          page,
          "[document.querySelector('section').id, document.querySelectorAll('a circle').length, "
          "document.querySelector('circle[fill-opacity=\"0\"]').parentNode.getAttribute('href')]"),
      "verdicts,8,runs/clear_b_repeat4/report.html#scan=17");
}

TEST(PublishedFigures, AppearOnlyBesideAWholeSequence) {
  const auto markdown_for = [](std::size_t scans, double length_m, bool is_refined = false) {
    sweep::Plan plan;
    plan.jobs.emplace_back().dataset = "kitti";
    plan.jobs[0].sequence = "04";
    plan.jobs[0].is_refined = is_refined;
    report::Comparison comparison;
    comparison.runs = {scored("04", "paper", 42, 0.3)};
    comparison.runs[0].scans = scans;
    comparison.runs[0].figures["path_length_m"] = length_m;
    sweep::add_published(plan, comparison);
    return markdown_of(comparison);
  };
  EXPECT_THAT(markdown_for(271, 394), HasSubstr("| R-VoxelMap (published) | 0.291 |"));
  EXPECT_THAT(markdown_for(271, 394), HasSubstr("Xi et al."));
  EXPECT_THAT(markdown_for(271, 394), Not(HasSubstr("Pan et al.")));
  EXPECT_THAT(markdown_for(271, 394, true), HasSubstr("Pan et al."));
  EXPECT_THAT(markdown_for(270, 393), Not(HasSubstr("(published)")));
  EXPECT_THAT(markdown_for(271, 200), HasSubstr("No published figures for 04"));
}

}  // namespace
}  // namespace rvoxel::test
