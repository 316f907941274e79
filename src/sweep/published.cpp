#include "sweep/published.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "config/json_file.hpp"
#include "io/text/words.hpp"
#include "support/embedded.hpp"

namespace rvoxel::sweep {

EmbeddedFiles published_files();

namespace {

/// A clip, or a simulation under a real sequence's name, has another length or number of scans.
bool is_whole(const report::RunResult& run, const nlohmann::ordered_json& facts) {
  constexpr double kLengthTolerance = 0.15;
  const double share = run.figure("path_length_m").value_or(0) / facts["length_m"].get<double>();
  return run.complete() && std::abs(share - 1) < kLengthTolerance &&
         run.scans == facts.value("scans", run.scans);
}

/// The names that the sweep gives to the paper's sequences that it ran whole, by "dataset/name".
std::map<std::string, std::string> whole_sequences(const Plan& plan,
                                                   const std::vector<report::RunResult>& runs,
                                                   const nlohmann::ordered_json& known) {
  std::map<std::string, std::string> names;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Job& job = plan.jobs[i];
    const std::string key = io::to_lower(job.dataset + "/" + job.sequence);
    if (known.contains(key) && job.whole_sequence && is_whole(runs[i], known[key])) {
      names[key] = job.sequence;
    }
  }
  return names;
}

void add_quoted_row(const nlohmann::ordered_json& row, const nlohmann::ordered_json& table,
                    const std::map<std::string, std::string>& names,
                    std::vector<report::RunResult>& quoted) {
  const std::optional<int> seed =
      row.contains("seed") ? std::optional(row["seed"].get<int>()) : std::nullopt;
  for (std::size_t i = 0; i < table["sequences"].size(); ++i) {
    const auto name = names.find(table["sequences"][i].get<std::string>());
    if (name == names.end()) continue;
    auto run = std::find_if(quoted.begin(), quoted.end(), [&](const report::RunResult& r) {
      return r.sequence == name->second && r.method == row["system"].get<std::string>() &&
             r.seed == seed;
    });
    if (run == quoted.end()) {
      run = quoted.emplace(quoted.end());
      run->sequence = name->second;
      run->method = row["system"].get<std::string>();
      run->seed = seed;
    }
    for (const auto& [key, values] : row.items()) {
      if (values.is_array() && values[i].is_number()) run->figures[key] = values[i].get<double>();
    }
  }
}

}  // namespace

void add_published(const Plan& plan, report::Comparison& comparison) {
  const nlohmann::ordered_json json =
      parse_json(embedded_text(published_files(), "published.json"), "published.json");
  const std::map<std::string, std::string> names =
      whole_sequences(plan, comparison.runs, json["sequences"]);
  for (const auto& table : json["tables"]) {
    for (const auto& row : table["rows"]) add_quoted_row(row, table, names, comparison.published);
  }
  comparison.published_credit = json["credit"].get<std::string>();
  const auto is_refined_on_kitti = [&](const Job& job) {
    return job.is_refined && names.contains("kitti/" + job.sequence) && job.dataset == "kitti";
  };
  if (std::ranges::any_of(plan.jobs, is_refined_on_kitti)) {
    comparison.notes.push_back(json["kitti_with_loops"].get<std::string>());
  }

  std::vector<std::string> left_out =
      report::distinct(comparison.runs, &report::RunResult::sequence);
  for (const auto& [key, name] : names) std::erase(left_out, name);
  if (left_out.empty()) return;
  comparison.notes.push_back(
      fmt::format("No published figures for {}: they are shown only beside whole runs of the "
                  "paper's sequences.",
                  fmt::join(left_out, ", ")));
}

}  // namespace rvoxel::sweep
