#include "report/refinement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace rvoxel::report {
namespace {

std::size_t count_loops(const RefinementRecord& refinement) {
  return std::ranges::count(refinement.closures, true, &ClosureRecord::is_loop);
}

}  // namespace

std::string site_json(const SiteRecord& site) {
  nlohmann::ordered_json json = {{"map", nullptr}, {"level", nullptr}};
  if (!site.map.empty()) {
    json["map"] = {{"file", site.map},
                   {"found", !site.overlaps.empty()},
                   {"scans_in_map", std::ranges::count(site.is_in_map, true)},
                   {"places", site.overlaps.size()},
                   {"least_overlap", nullptr}};
    if (!site.overlaps.empty()) json["map"]["least_overlap"] = std::ranges::min(site.overlaps);
  }
  if (site.levelling) {
    json["level"] = {{"source", site.levelling->source},
                     {"turn_deg", site.levelling->turn_deg},
                     {"sigma_deg", site.levelling->sigma_deg}};
  }
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

std::string loops_csv(const RefinementRecord& refinement, const std::deque<ScanRecord>& scans) {
  std::string text =
      "earlier_scan,later_scan,earlier_time_ns,later_time_ns,x_m,y_m,z_m,qx,qy,qz,qw,"
      "correction_m,correction_deg,overlap,residual_rms_m,kind\n";
  for (const ClosureRecord& closure : refinement.closures) {
    const ScanRecord& earlier = scans.at(closure.earlier);
    const ScanRecord& later = scans.at(closure.later);
    const Eigen::Vector3d t = closure.T_earlier_later.translation();
    const Eigen::Quaterniond q(closure.T_earlier_later.linear());
    text += fmt::format(
        "{},{},{},{},{:.4f},{:.4f},{:.4f},{:.6f},{:.6f},{:.6f},{:.6f},{:.4f},{:.3f},{:.3f},{:.4f},"
        "{}\n",
        earlier.number, later.number, earlier.result.time_ns, later.result.time_ns, t.x(), t.y(),
        t.z(), q.x(), q.y(), q.z(), q.w(), closure.correction_m, closure.correction_deg,
        closure.overlap, closure.residual_rms_m, closure.is_loop ? "loop" : "join");
  }
  return text;
}

nlohmann::ordered_json refinement_json(const std::optional<RefinementRecord>& refinement) {
  if (!refinement) return nullptr;
  const auto count_of = [&](Tracking tracking) {
    return std::ranges::count(refinement->states, tracking, &FinalState::tracking);
  };
  return {{"closures", refinement->closures.size()},
          {"dropped_closures", refinement->dropped_closures},
          {"scans_placed_again", refinement->placed_again},
          {"separate_maps", refinement->separate_maps},
          {"loops", count_loops(*refinement)},
          {"unclosed_places", refinement->unclosed.size()},
          {"keyframes", refinement->keyframes},
          {"degraded_scans", count_of(Tracking::kDegraded)},
          {"lost_scans", count_of(Tracking::kLost)}};
}

std::string describe(const RefinementRecord& refinement) {
  const auto counted = [](std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  const std::size_t loops = count_loops(refinement);
  std::string text = counted(loops, "loop closure");
  if (loops < refinement.closures.size()) {
    text += fmt::format(", {} across a break", counted(refinement.closures.size() - loops, "join"));
  }
  if (refinement.dropped_closures > 0) {
    text += fmt::format(", and {} more dropped", refinement.dropped_closures);
  }
  if (refinement.placed_again > 0) {
    text += fmt::format("; {} placed again", counted(refinement.placed_again, "scan"));
  }
  return text;
}

}  // namespace rvoxel::report
