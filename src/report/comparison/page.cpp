#include "report/comparison/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "report/html.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

/// Evenly chosen values, the last among them, to a tenth of a millimetre.
std::vector<double> thinned(const std::vector<double>& values) {
  constexpr std::size_t kMostValues = 2000;
  const std::size_t count = std::min(values.size(), kMostValues);
  std::vector<double> kept(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = i * (values.size() - 1) / std::max<std::size_t>(count - 1, 1);
    kept[i] = std::round(values[index] * 1e4) / 1e4;
  }
  return kept;
}

nlohmann::ordered_json track_json(const Track& track) {
  return {{"name", track.name},
          {"x", thinned(track.x_m)},
          {"y", thinned(track.y_m)},
          {"distances", thinned(track.distances_m)},
          {"errors", thinned(track.errors_m)}};
}

std::string overlays_json(const Comparison& comparison, const std::vector<Overlay>& overlays) {
  nlohmann::ordered_json sequences = nlohmann::ordered_json::array();
  for (const Overlay& overlay : overlays) {
    nlohmann::ordered_json tracks = nlohmann::ordered_json::array();
    for (const Track& track : overlay.methods) tracks.push_back(track_json(track));
    sequences.push_back(
        {{"name", overlay.sequence},
         {"truth", overlay.ground_truth ? track_json(*overlay.ground_truth) : nullptr},
         {"tracks", tracks}});
  }
  const nlohmann::ordered_json data = {{"methods", distinct(comparison.runs, &RunResult::method)},
                                       {"sequences", sequences}};
  return json_line(data);
}

std::string heading_html(const Comparison& comparison, const Document& document) {
  const auto complete = std::count_if(comparison.runs.begin(), comparison.runs.end(),
                                      [](const RunResult& run) { return run.complete(); });
  std::string html = fmt::format(
      "<header><h1>{} <span class=\"badge {}\">{} of {} runs complete</span></h1>\n",
      escape_html(document.title), complete == std::ssize(comparison.runs) ? "good" : "bad",
      complete, comparison.runs.size());
  for (const std::string& note : document.notes) {
    html += "<p class=\"muted\">" + escape_html(note) + "</p>\n";
  }
  return html + "</header>\n";
}

std::string run_list_html(const Comparison& comparison) {
  std::string html = "<section><h2>Runs</h2><div class=\"scroll\"><table class=\"facts\">\n";
  for (const RunResult& run : comparison.runs) {
    // An id holds nothing that a URL would have to escape.
    const std::string id = escape_html(run.id);
    html += fmt::format(
        "<tr><th>{}</th><td><span class=\"{}\">{}</span> {}",
        run.has_report ? fmt::format("<a href=\"runs/{0}/report.html\">{0}</a>", id) : id,
        run.complete() ? "good" : "bad", escape_html(run.status),
        run.complete() ? fmt::format("with {} scans", run.scans) : escape_html(run.message));
    for (const std::string& warning : run.warnings) {
      html += "<p class=\"warn\">" + escape_html(warning) + "</p>";
    }
    html += "</td></tr>\n";
  }
  return html + "</table></div></section>\n";
}

}  // namespace

std::string comparison_page(const Comparison& comparison, const Document& document,
                            const std::vector<Overlay>& overlays) {
  std::vector<std::string> sections;
  sections.reserve(document.tables.size() + 1);
  for (const Table& table : document.tables) sections.push_back(to_html(table));
  // The pictures come right after the headline table.
  sections.insert(sections.begin() + (sections.empty() ? 0 : 1),
                  "<section id=\"overlays\" hidden></section>\n");
  const std::string body = fmt::format("{}{}{}", heading_html(comparison, document),
                                       fmt::join(sections, ""), run_list_html(comparison));
  return render(
      {document.title, body, overlays_json(comparison, overlays), web_file("comparison.js")});
}

}  // namespace rvoxel::report
