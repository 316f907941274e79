#include "report/comparison/records.hpp"

#include <fmt/format.h>

#include <set>

#include "report/comparison/contrast.hpp"
#include "report/comparison/draws.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

constexpr int kTableFormatVersion = 1;

/// The headline figures first and always, so that scripts can rely on them.
std::vector<std::string> figure_keys(const Comparison& comparison) {
  std::vector<std::string> keys = {"ate_rmse_m",
                                   "ate_paper_protocol_m",
                                   "end_to_end_m",
                                   "kitti_translation_percent",
                                   "kitti_rotation_deg_per_100m",
                                   "pairs",
                                   "mean_ms",
                                   "peak_rss_mb"};
  std::set<std::string> others;
  for (const RunResult& run : comparison.runs) {
    for (const auto& [key, value] : run.figures) others.insert(key);
  }
  for (const std::string& key : keys) others.erase(key);
  keys.insert(keys.end(), others.begin(), others.end());
  return keys;
}

bool is_lost_among(const RunGrid& grid, const RunResult& run) {
  return is_lost(run, loss_limit_m(grid.at(run.method, run.sequence)));
}

nlohmann::ordered_json run_record(const RunResult& run, const std::vector<std::string>& keys,
                                  bool lost) {
  nlohmann::ordered_json json = {{"id", run.id},         {"sequence", run.sequence},
                                 {"method", run.method}, {"seed", value_or_null(run.seed)},
                                 {"status", run.status}, {"message", run.message},
                                 {"scans", run.scans},   {"warnings", run.warnings}};
  json["repeat"] = value_or_null(run.repeat);
  json["lost"] = lost;
  for (const std::string& key : keys) json[key] = value_or_null(run.figure(key));
  return json;
}

nlohmann::ordered_json table_record(const Table& table) {
  nlohmann::ordered_json rows = nlohmann::ordered_json::array();
  for (const TableRow& row : table.rows) {
    nlohmann::ordered_json values = nlohmann::ordered_json::array();
    nlohmann::ordered_json sigmas = nlohmann::ordered_json::array();
    for (const Cell& cell : row.cells) {
      values.push_back(value_or_null(cell.value));
      sigmas.push_back(value_or_null(cell.sigma));
    }
    rows.push_back({{"label", row.label},
                    {"published", row.published},
                    {"values", values},
                    {"sigmas", sigmas}});
  }
  return {
      {"title", table.title}, {"columns", table.columns}, {"rows", rows}, {"notes", table.notes}};
}

nlohmann::ordered_json contrast_record(const Contrast& contrast) {
  return {{"ratio", value_or_null(contrast.ratio)},
          {"low", value_or_null(contrast.low)},
          {"high", value_or_null(contrast.high)},
          {"verdict", name_of(contrast.verdict)},
          {"reason", contrast.reason},
          {"p_value", value_or_null(contrast.p_value)},
          {"repeats_needed", value_or_null(contrast.repeats_needed)},
          {"runs", contrast.losses.runs},
          {"lost", contrast.losses.lost},
          {"versus_runs", contrast.versus_losses.runs},
          {"versus_lost", contrast.versus_losses.lost},
          {"single_draw", contrast.single_draw}};
}

nlohmann::ordered_json comparison_record(const MethodContrast& entry) {
  nlohmann::ordered_json json = {
      {"method", entry.method}, {"versus", entry.versus}, {"metric", entry.metric}};
  json.update(contrast_record(entry.overall));
  for (const auto& [sequence, contrast] : entry.by_sequence) {
    nlohmann::ordered_json own = {{"sequence", sequence}};
    own.update(contrast_record(contrast));
    json["sequences"].push_back(std::move(own));
  }
  return json;
}

}  // namespace

std::string runs_csv(const Comparison& comparison) {
  const std::vector<std::string> keys = figure_keys(comparison);
  std::string text = "sequence,method,seed,status,scans";
  for (const std::string& key : keys) text += "," + csv_field(key);
  text += ",id,repeat,lost\n";
  const RunGrid grid(comparison.runs);
  for (const RunResult& run : comparison.runs) {
    text +=
        fmt::format("{},{},{},{},{}", csv_field(run.sequence), csv_field(run.method),
                    run.seed ? fmt::to_string(*run.seed) : "", csv_field(run.status), run.scans);
    for (const std::string& key : keys) {
      const std::optional<double> value = run.figure(key);
      text += value ? fmt::format(",{}", *value) : ",";
    }
    text += fmt::format(",{},{},{:d}\n", csv_field(run.id),
                        run.repeat ? fmt::to_string(*run.repeat) : "", is_lost_among(grid, run));
  }
  return text;
}

std::string comparison_json(const Comparison& comparison, const Document& document) {
  nlohmann::ordered_json json = {{"format_version", kTableFormatVersion},
                                 {"title", document.title},
                                 {"notes", document.notes},
                                 {"comparisons", nlohmann::ordered_json::array()},
                                 {"runs", nlohmann::ordered_json::array()},
                                 {"tables", nlohmann::ordered_json::object()}};
  const std::vector<std::string> keys = figure_keys(comparison);
  const RunGrid grid(comparison.runs);
  for (const RunResult& run : comparison.runs) {
    json["runs"].push_back(run_record(run, keys, is_lost_among(grid, run)));
  }
  for (const MethodContrast& entry : contrasts_of(comparison)) {
    json["comparisons"].push_back(comparison_record(entry));
  }
  for (const Table& table : document.tables) json["tables"][table.id] = table_record(table);
  return json_file_text(json);
}

}  // namespace rvoxel::report
