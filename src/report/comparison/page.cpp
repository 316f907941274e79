#include "report/comparison/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "report/comparison/draws.hpp"
#include "report/comparison/metric.hpp"
#include "report/html.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

/// To a tenth of a millimetre.
std::vector<double> rounded(std::vector<double> values) {
  for (double& value : values) value = std::round(value * 1e4) / 1e4;
  return values;
}

nlohmann::ordered_json track_json(const Track& track) {
  return {{"name", track.name},
          {"x", rounded(track.x_m)},
          {"y", rounded(track.y_m)},
          {"distances", rounded(track.distances_m)},
          {"errors", rounded(track.errors_m)}};
}

/// An id holds nothing that a URL would have to escape.
std::string report_address(const std::string& id, const Parting* parting = nullptr) {
  return fmt::format("runs/{}/report.html{}", id,
                     parting != nullptr ? fmt::format("#scan={}", parting->scan) : "");
}

const Parting* parting_of(const Partings& partings, const RunResult& run) {
  const auto found = partings.find(run.id);
  return found == partings.end() ? nullptr : &found->second;
}

/// Each run on the sequence with its ATE, or with its surfaces' thickness if none has an ATE.
nlohmann::ordered_json dots_json(const RunGrid& grid, const std::string& sequence,
                                 const Partings& partings) {
  const bool is_scored = std::ranges::any_of(grid.methods(), [&](const std::string& method) {
    return std::ranges::any_of(grid.at(method, sequence), [](const RunResult& run) {
      return run.figure(kAte.key).has_value();
    });
  });
  const Metric& metric = is_scored ? kAte : kThickness;
  nlohmann::ordered_json dots = nlohmann::ordered_json::array();
  for (const std::string& method : grid.methods()) {
    const double limit_m = loss_limit_m(grid.at(method, sequence));
    for (const RunResult& run : grid.at(method, sequence)) {
      dots.push_back(
          {{"method", method},
           {"id", run.id},
           {"value", value_or_null(run.figure(metric.key))},
           {"lost", is_lost(run, limit_m)},
           {"link", run.has_report ? report_address(run.id, parting_of(partings, run)) : ""}});
    }
  }
  return {{"label", fmt::format("{} ({})", metric.name, metric.unit)}, {"runs", dots}};
}

std::string overlays_json(const RunGrid& grid, const std::vector<Overlay>& overlays,
                          const Partings& partings) {
  nlohmann::ordered_json sequences = nlohmann::ordered_json::array();
  for (const Overlay& overlay : overlays) {
    nlohmann::ordered_json tracks = nlohmann::ordered_json::array();
    for (const Track& track : overlay.runs) tracks.push_back(track_json(track));
    sequences.push_back(
        {{"name", overlay.sequence},
         {"truth", overlay.ground_truth ? track_json(*overlay.ground_truth) : nullptr},
         {"tracks", tracks},
         {"dots", dots_json(grid, overlay.sequence, partings)}});
  }
  return json_line({{"methods", grid.methods()}, {"sequences", sequences}});
}

/// For the repeat in which the two part most, with links to both runs.
std::string parting_html(const Runs& runs, const Runs& versus_runs, const Partings& partings) {
  const RunResult* widest = nullptr;
  const Parting* parting = nullptr;
  for (const RunResult& run : runs) {
    const Parting* own = parting_of(partings, run);
    if (own == nullptr || (parting != nullptr && own->step_m <= parting->step_m)) continue;
    widest = &run;
    parting = own;
  }
  if (parting == nullptr) return "–";
  const auto linked = [&](const RunResult& run, const std::string& text) {
    if (!run.has_report) return text;
    return fmt::format("<a href=\"{}\">{}</a>", escape_html(report_address(run.id, parting)), text);
  };
  const auto versus = std::ranges::find(versus_runs, parting->versus_id, &RunResult::id);
  return fmt::format("{} by {:.2f} m from {}",
                     linked(*widest, fmt::format("scan {}", parting->scan)), parting->step_m,
                     linked(*versus, escape_html(versus->method)));
}

std::string partings_html(const RunGrid& grid, const std::string& versus,
                          const Partings& partings) {
  if (partings.empty()) return {};
  std::string html =
      "<section id=\"partings\"><h2>Where the methods part</h2><div "
      "class=\"scroll\"><table>\n<thead><tr><th>Method</th>";
  for (const std::string& sequence : grid.sequences())
    html += "<th>" + escape_html(sequence) + "</th>";
  html += "</tr></thead><tbody>\n";
  for (const std::string& method : grid.methods()) {
    if (method == versus) continue;
    html += "<tr><td>" + escape_html(method) + "</td>";
    for (const std::string& sequence : grid.sequences()) {
      html += "<td>" +
              parting_html(grid.at(method, sequence), grid.at(versus, sequence), partings) +
              "</td>";
    }
    html += "</tr>\n";
  }
  return html +
         "</tbody></table></div>\n<p class=\"muted\">The first scan at which the steps of two runs "
         "differ at least half as much as they ever do, in the repeat where that is most. The "
         "links open each run at that scan.</p></section>\n";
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
    const std::string id = escape_html(run.id);
    html += fmt::format(
        "<tr><th>{}</th><td><span class=\"{}\">{}</span> {}",
        run.has_report ? fmt::format("<a href=\"{}\">{}</a>", report_address(id), id) : id,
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
                            const std::vector<Overlay>& overlays, const Partings& partings) {
  const RunGrid grid(comparison.runs);
  std::vector<std::string> sections;
  sections.reserve(document.tables.size() + 1);
  for (const Table& table : document.tables) sections.push_back(to_html(table));
  // The pictures come right after the verdicts, or else after the headline table.
  const std::size_t leading =
      std::min(std::max<std::size_t>(document.verdict_tables, 1), sections.size());
  sections.insert(sections.begin() + static_cast<std::ptrdiff_t>(leading),
                  "<section id=\"overlays\" hidden></section>\n" +
                      partings_html(grid, comparison.versus_method(), partings));
  const std::string body = fmt::format("{}{}{}", heading_html(comparison, document),
                                       fmt::join(sections, ""), run_list_html(comparison));
  return render(
      {document.title, body, overlays_json(grid, overlays, partings), web_file("comparison.js")});
}

}  // namespace rvoxel::report
