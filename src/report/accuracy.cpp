#include "report/accuracy.hpp"

#include <fmt/format.h>

#include <rvoxel/eval/evaluation.hpp>

#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

using AccuracyRows = std::vector<std::pair<std::string, std::string>>;

template <class T>
nlohmann::ordered_json figure(const std::optional<T>& group, double T::*member) {
  return group ? nlohmann::ordered_json((*group).*member) : nullptr;
}

void add_statistics(nlohmann::ordered_json& json, const char* name, const char* unit,
                    const std::optional<eval::Statistics>& statistics) {
  using S = eval::Statistics;
  for (const auto& [kind, member] :
       {std::pair("rmse", &S::rmse), std::pair("mean", &S::mean), std::pair("median", &S::median),
        std::pair("std", &S::sigma), std::pair("min", &S::min), std::pair("max", &S::max)}) {
    json[fmt::format("{}_{}_{}", name, kind, unit)] = figure(statistics, member);
  }
}

std::string statistics_text(const eval::Statistics& s, const char* unit, Detail detail) {
  std::string text = fmt::format("{:.4f} {}", s.rmse, unit);
  if (detail == Detail::kBrief) return text;
  return text + fmt::format("  (mean {:.4f}, median {:.4f}, σ {:.4f}, min {:.4f}, max {:.4f})",
                            s.mean, s.median, s.sigma, s.min, s.max);
}

std::string drift_text(const eval::Drift& drift, Detail detail) {
  return fmt::format("{:.4f} %, {:.4f} °/100 m", drift.translation_percent,
                     drift.rotation_deg_per_100m) +
         (detail == Detail::kFull ? fmt::format("  ({} segments)", drift.segments) : "");
}

void add_absolute_rows(AccuracyRows& rows, const eval::Evaluation& e, Detail detail) {
  if (!e.ate_m) return;
  rows.emplace_back("ATE RMSE", statistics_text(*e.ate_m, "m", detail));
  constexpr double kVisibleM = 5e-5;
  if (e.paper_ate_rmse_m && std::abs(*e.paper_ate_rmse_m - e.ate_m->rmse) > kVisibleM) {
    rows.emplace_back("ATE, paper's protocol", fmt::format("{:.4f} m", *e.paper_ate_rmse_m));
  }
  if (detail == Detail::kFull) {
    rows.emplace_back("Alignment",
                      e.alignment + (e.scale != 1 ? fmt::format(", scale {:.6f}", e.scale) : ""));
  }
}

void add_relative_rows(AccuracyRows& rows, const eval::Evaluation& e, Detail detail) {
  if (e.rpe_m && e.rpe_deg && detail == Detail::kFull) {
    rows.emplace_back("RPE RMSE, translation", statistics_text(*e.rpe_m, "m", detail));
    rows.emplace_back("RPE RMSE, rotation", statistics_text(*e.rpe_deg, "°", detail));
  }
  if (e.drift) rows.emplace_back("KITTI drift", drift_text(*e.drift, detail));
  if (detail == Detail::kBrief) return;
  for (const eval::Drift& drift : e.drift_by_length) {
    rows.emplace_back(fmt::format("  over {:.0f} m", drift.length_m), drift_text(drift, detail));
  }
}

}  // namespace

nlohmann::ordered_json accuracy_json(const eval::Evaluation& e) {
  nlohmann::ordered_json json;
  add_statistics(json, "ate", "m", e.ate_m);
  json["ate_paper_protocol_m"] = value_or_null(e.paper_ate_rmse_m);
  json["end_to_end_m"] = value_or_null(e.end_to_end_m);
  json["end_to_end_percent"] = value_or_null(e.end_to_end_percent);
  json["kitti_translation_percent"] = figure(e.drift, &eval::Drift::translation_percent);
  json["kitti_rotation_deg_per_100m"] = figure(e.drift, &eval::Drift::rotation_deg_per_100m);
  json["kitti_by_length"] = nlohmann::ordered_json::array();
  for (const eval::Drift& drift : e.drift_by_length) {
    json["kitti_by_length"].push_back({{"length_m", drift.length_m},
                                       {"segments", drift.segments},
                                       {"translation_percent", drift.translation_percent},
                                       {"rotation_deg_per_100m", drift.rotation_deg_per_100m}});
  }
  add_statistics(json, "rpe", "m", e.rpe_m);
  add_statistics(json, "rpe", "deg", e.rpe_deg);
  json["pairs"] = e.pairs.size();
  json["estimate_poses"] = e.estimate_poses;
  json["reference_poses"] = e.reference_poses;
  json["path_length_m"] = e.path_length_m;
  json["alignment"] = e.alignment;
  json["scale"] = e.ate_m ? nlohmann::ordered_json(e.scale) : nullptr;
  json["warnings"] = e.warnings;
  return json;
}

AccuracyRows accuracy_rows(const eval::Evaluation& e, Detail detail) {
  AccuracyRows rows;
  if (e.reference_poses > 0) {
    rows.emplace_back("Poses paired",
                      fmt::format("{}  (estimate {}, ground truth {})", e.pairs.size(),
                                  e.estimate_poses, e.reference_poses));
  }
  rows.emplace_back("Path length", fmt::format("{:.1f} m", e.path_length_m));
  add_absolute_rows(rows, e, detail);
  add_relative_rows(rows, e, detail);
  if (e.end_to_end_m) {
    std::string text = fmt::format("{:.4f} m", *e.end_to_end_m);
    if (e.end_to_end_percent)
      text += fmt::format("  ({:.3f} % of the path)", *e.end_to_end_percent);
    rows.emplace_back("End-to-end error", text);
  }
  return rows;
}

}  // namespace rvoxel::report
