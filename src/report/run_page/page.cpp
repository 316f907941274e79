#include "report/run_page/page.hpp"

#include <fmt/format.h>

#include <numeric>

#include "report/accuracy.hpp"
#include "report/georeference.hpp"
#include "report/html.hpp"
#include "report/refinement.hpp"
#include "report/run_figures.hpp"
#include "report/run_page/data.hpp"
#include "support/embedded.hpp"

namespace rvoxel::report {

/// The files of web/run, in the order in which they run.
EmbeddedFiles run_scripts();

namespace {

using LabelledValues = std::vector<std::pair<std::string, std::string>>;

std::string figure_text(std::optional<double> value, int decimals, std::string_view unit) {
  return value ? fmt::format("{:.{}f} {}", *value, decimals, unit) : "n/a";
}

std::string tile(std::string_view label, std::string_view value, std::string_view detail,
                 std::string_view style = "") {
  return fmt::format(
      "<div class=\"tile\"><span class=\"muted\">{}</span><strong class=\"{}\">{}</strong>"
      "<span class=\"muted\">{}</span></div>\n",
      label, style, value, detail);
}

std::string accuracy_tiles(const RunRecord& run) {
  const eval::Evaluation& scores = run.evaluation;
  std::string tiles =
      scores.ate_m ? tile("ATE (RMSE)", figure_text(scores.ate_m->rmse, 4, "m"),
                          fmt::format("{} of {} poses", scores.pairs.size(), scores.estimate_poses))
                   : tile("Surface thickness", figure_text(run.surface_thickness_m, 4, "m"),
                          "no true poses, so no ATE");
  if (scores.end_to_end_m) {
    tiles += tile("End-to-end error", figure_text(scores.end_to_end_m, 3, "m"),
                  figure_text(scores.end_to_end_percent, 3, "%") + " of the path");
  }
  if (scores.drift) {
    tiles += tile("KITTI drift", figure_text(scores.drift->translation_percent, 3, "%"),
                  figure_text(scores.drift->rotation_deg_per_100m, 3, "°/100 m"));
  }
  return tiles;
}

std::string refinement_tile(const RunRecord& run) {
  if (!run.refinement) return {};
  const bool is_scored = run.odometry_evaluation && run.odometry_evaluation->ate_m;
  return tile("Closures", std::to_string(run.refinement->closures.size()),
              is_scored
                  ? "odometry's ATE " + figure_text(run.odometry_evaluation->ate_m->rmse, 4, "m")
                  : "the poses are refined");
}

std::string headline_tiles(const RunRecord& run) {
  const std::optional<TimingFigures> timing = timing_of(run);
  if (!timing) return tile("Scans", "0", "nothing was processed");
  const TrackingCounts counts = count_tracking(run.scans);
  const char* health = counts.degraded > 0 ? "warn" : "good";
  return accuracy_tiles(run) + refinement_tile(run) +
         tile(
             "Time per scan", figure_text(timing->mean_ms, 2, "ms"),
             fmt::format("{:.0f} scans/s, p99 {:.1f} ms", 1000 / timing->mean_ms, timing->p99_ms)) +
         tile("Peak memory", figure_text(run.peak_rss_mb, 0, "MB"),
              "map " + figure_text(peak_map_mb(run.scans), 1, "MB")) +
         tile("Tracked well", fmt::format("{} of {}", counts.good, run.scans.size()),
              fmt::format("{} degraded, {} lost", counts.degraded, counts.lost),
              counts.lost > 0 ? "bad" : health);
}

std::string facts_table(const LabelledValues& facts) {
  std::string rows;
  for (const auto& [label, value] : facts) {
    if (value.empty()) continue;
    rows +=
        fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escape_html(label), escape_html(value));
  }
  return "<table class=\"facts\">\n" + rows + "</table>";
}

std::string module_rows(const RunRecord& run) {
  const std::optional<TimingFigures> timing = timing_of(run);
  if (!timing) return {};
  const ModuleMs& mean_ms = timing->mean_module_ms;
  const double sum_ms =
      std::accumulate(mean_ms.begin(), mean_ms.end(), timing->mean_refinement_ms.value_or(0));
  std::string rows;
  const auto add_row = [&](std::string_view name, double ms) {
    rows += fmt::format("<tr><td>{}</td><td>{:.3f}</td><td>{:.1f}</td></tr>\n", name, ms,
                        100 * ms / sum_ms);
  };
  for (std::size_t i = 0; i < mean_ms.size(); ++i) add_row(kModuleNames[i], mean_ms[i]);
  if (timing->mean_refinement_ms) add_row("refinement", *timing->mean_refinement_ms);
  return rows + fmt::format("<tr><th>sum</th><th>{:.3f}</th><th>100</th></tr>\n", sum_ms);
}

std::string accuracy_sections(const RunRecord& run) {
  const auto section = [](std::string_view title, const eval::Evaluation& scores) {
    return fmt::format("<section><h2>{}</h2>{}</section>\n", title,
                       facts_table(accuracy_rows(scores, Detail::kFull)));
  };
  if (!run.refinement || !run.odometry_evaluation) return section("Accuracy", run.evaluation);
  return section("Accuracy, refined", run.evaluation) +
         section("Accuracy of the odometry alone", *run.odometry_evaluation);
}

std::string closures_section(const RunRecord& run) {
  if (!run.refinement) return {};
  std::string rows;
  for (const ClosureRecord& closure : run.refinement->closures) {
    rows += fmt::format(
        "<tr><td><a href=\"#closure={0}-{1}\">{0} and {1}</a></td><td>{2:.3f}</td><td>{3:.2f}</td>"
        "<td>{4:.2f}</td><td>{5}</td></tr>\n",
        run.scans.at(closure.earlier).number, run.scans.at(closure.later).number,
        closure.correction_m, closure.correction_deg, closure.overlap,
        closure.is_loop ? "loop" : "join");
  }
  return fmt::format(fmt::runtime(web_file("closures.html")),
                     fmt::arg("counts", describe(*run.refinement)), fmt::arg("rows", rows));
}

std::string fixes_section(const RunRecord& run) {
  const LabelledValues facts = georeference_rows(run);
  if (facts.empty()) return {};
  return fmt::format(fmt::runtime(web_file("fixes.html")), fmt::arg("facts", facts_table(facts)));
}

std::string problems_section(const RunRecord& run) {
  std::string items;
  if (!run.error.empty()) items = "<li class=\"bad\">" + escape_html(run.error) + "</li>\n";
  for (const std::string& warning : run.warnings)
    items += "<li>" + escape_html(warning) + "</li>\n";
  if (items.empty()) return {};
  return "<section><h2 class=\"warn\">Warnings</h2><ul id=\"warnings\">\n" + items +
         "</ul></section>";
}

LabelledValues run_facts(const RunRecord& run) {
  const RunIdentity& identity = run.identity;
  LabelledValues facts = {
      {"Command", identity.command_line},
      {"Input", fmt::format("{} ({})", identity.input, identity.input_format)},
      {"Ground truth", identity.ground_truth.empty() ? "none" : identity.ground_truth},
      {"Started", fmt::format("{}, took {:.2f} s", identity.started_utc, run.wall_s)},
      {"Program", fmt::format("rvoxel {} ({})", identity.version, identity.commit)},
      {"CPU", fmt::format("{} ({})", identity.cpu, identity.simd_target)},
      {"Threads", std::to_string(identity.threads)}};
  for (const std::string& note : run.notes) facts.emplace_back("Note", note);
  return facts;
}

std::string_view style_of(RunStatus status) {
  if (status == RunStatus::kComplete) return "good";
  return status == RunStatus::kInterrupted ? "warn" : "bad";
}

}  // namespace

void write_run_page(const RunRecord& run, const Scenery& scenery, const TextSink& sink) {
  const std::string title = title_of(run.identity);
  const std::string body = fmt::format(
      fmt::runtime(web_file("run.html")), fmt::arg("title", escape_html(title)),
      fmt::arg("status", name_of(run.status)), fmt::arg("status_style", style_of(run.status)),
      fmt::arg("method", escape_html(run.identity.method)), fmt::arg("seed", run.identity.seed),
      fmt::arg("scans", run.scans.size()), fmt::arg("path_m", run.evaluation.path_length_m),
      fmt::arg("tiles", headline_tiles(run)), fmt::arg("problems", problems_section(run)),
      fmt::arg("accuracy", accuracy_sections(run)), fmt::arg("closures", closures_section(run)),
      fmt::arg("fixes", fixes_section(run)), fmt::arg("modules", module_rows(run)),
      fmt::arg("tracking", describe(count_tracking(run.scans))),
      fmt::arg("facts", facts_table(run_facts(run))), fmt::arg("style", web_file("run.css")),
      fmt::arg("config", escape_html(run.config_text)));
  std::string script;
  for (const EmbeddedFile& file : run_scripts()) script += file.text;
  const std::string page =
      render({title + " · rvoxel", body, page_constants(run, scenery), script});

  // The arrays are most of the page, so they go to the sink without being held.
  const std::size_t scripts = page.find("<script");
  sink(std::string_view(page).substr(0, scripts));
  ArrayWriter arrays(sink);
  write_page_arrays(run, scenery, arrays);
  sink(std::string_view(page).substr(scripts));
}

}  // namespace rvoxel::report
