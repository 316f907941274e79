#include "report/refinement.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace rvoxel::report {

std::string loops_csv(const RefinementRecord& refinement, const std::deque<ScanRecord>& scans) {
  std::string text =
      "earlier_scan,later_scan,earlier_time_ns,later_time_ns,x_m,y_m,z_m,qx,qy,qz,qw,"
      "correction_m,correction_deg,overlap,residual_rms_m\n";
  for (const ClosureRecord& closure : refinement.closures) {
    const ScanRecord& earlier = scans.at(closure.earlier);
    const ScanRecord& later = scans.at(closure.later);
    const Eigen::Vector3d t = closure.T_earlier_later.translation();
    const Eigen::Quaterniond q(closure.T_earlier_later.linear());
    text += fmt::format(
        "{},{},{},{},{:.4f},{:.4f},{:.4f},{:.6f},{:.6f},{:.6f},{:.6f},{:.4f},{:.3f},{:.3f},{:.4f}"
        "\n",
        earlier.number, later.number, earlier.result.time_ns, later.result.time_ns, t.x(), t.y(),
        t.z(), q.x(), q.y(), q.z(), q.w(), closure.correction_m, closure.correction_deg,
        closure.overlap, closure.residual_rms_m);
  }
  return text;
}

nlohmann::ordered_json refinement_json(const std::optional<RefinementRecord>& refinement) {
  if (!refinement) return nullptr;
  return {{"closures", refinement->closures.size()},
          {"dropped_closures", refinement->dropped_closures},
          {"scans_placed_again", refinement->placed_again},
          {"separate_maps", refinement->separate_maps}};
}

std::string describe(const RefinementRecord& refinement) {
  const auto counted = [](std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  std::string text = counted(refinement.closures.size(), "closure");
  if (refinement.dropped_closures > 0) {
    text += fmt::format(", and {} more dropped", refinement.dropped_closures);
  }
  if (refinement.placed_again > 0) {
    text += fmt::format("; {} placed again", counted(refinement.placed_again, "scan"));
  }
  return text;
}

}  // namespace rvoxel::report
