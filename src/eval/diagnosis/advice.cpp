#include "eval/diagnosis/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "eval/corrections.hpp"

namespace rvoxel::eval {
namespace {

std::string list_of(const Eigen::Vector3d& v) {
  return fmt::format("{},{},{}", v.x(), v.y(), v.z());
}

std::string unit_cause(const EvalOptions& given, const EvalOptions& proposed) {
  const LengthUnit* unit = length_unit_of(proposed);
  if (unit == nullptr) {
    return fmt::format(
        "seems to hold {} in degrees, which cannot be scored as metres",
        proposed.position_unit == "lat-lon" ? "latitude and longitude" : "longitude and latitude");
  }
  const LengthUnit* taken = length_unit_of(given);
  if (taken == nullptr) return fmt::format("seems to be in {}", unit->name);
  const double ratio = taken->metres / unit->metres;
  return fmt::format("seems to be in {}, as the lengths of the two paths differ {:.4g}-fold",
                     unit->name, std::max(ratio, 1 / ratio));
}

void add_conventions(const EvalOptions& given, const EvalOptions& proposed,
                     std::vector<Change>& changes) {
  if ((proposed.quaternion_order == "wxyz") != (given.quaternion_order == "wxyz")) {
    changes.push_back({fmt::format("seems to have its quaternions in the order {}",
                                   proposed.quaternion_order == "wxyz" ? "w x y z, with w first"
                                                                       : "x y z w, with w last"),
                       "eval.quaternion_order=" + proposed.quaternion_order, true});
  }
  if (proposed.invert_poses != given.invert_poses) {
    changes.push_back({"seems to be inverted, as the inverses of its poses fit",
                       fmt::format("eval.invert_poses={}", proposed.invert_poses), true});
  }
  if (proposed.mirror_axis != given.mirror_axis) {
    changes.push_back({"seems to be left-handed, as its mirror image fits",
                       "eval.mirror_axis=" + proposed.mirror_axis, true});
  }
  if (proposed.body_rpy_deg != given.body_rpy_deg) {
    changes.push_back(
        {"seems to use different body axes than the estimate, as a camera and a LiDAR do (on "
         "KITTI, "
         "give rvoxel_eval --calib or rvoxel_sweep --frame instead of the setting)",
         "eval.body_rpy_deg=" + list_of(proposed.body_rpy_deg), true});
  }
}

void add_pairing(const EvalOptions& given, const EvalOptions& proposed,
                 std::vector<Change>& changes) {
  if (proposed.pairing != given.pairing)
    changes.push_back({"", "eval.pairing=" + proposed.pairing});
  if (proposed.max_diff_s != given.max_diff_s) {
    changes.push_back({"", fmt::format("eval.max_diff_s={}", proposed.max_diff_s)});
  }
  if (proposed.max_gap_s != given.max_gap_s) {
    changes.push_back({"", fmt::format("eval.max_gap_s={}", proposed.max_gap_s)});
  }
}

std::string figures_text(const Evaluation& before, const Evaluation& after) {
  if (!after.ate_m) return "the two would agree";
  std::string text = fmt::format("the ATE would be {:.4f} m", after.ate_m->rmse);
  if (before.ate_m) {
    const bool same = std::abs(before.ate_m->rmse - after.ate_m->rmse) < 5e-5;
    text += same ? " as now" : fmt::format(" instead of {:.4f} m", before.ate_m->rmse);
  }
  if (after.pairs.size() != before.pairs.size()) {
    text += fmt::format(", from {} pairs", after.pairs.size());
  }
  if (after.rpe_m && !before.rpe_m)
    text += fmt::format(", and the RPE {:.4f} m", after.rpe_m->rmse);
  return text;
}

}  // namespace

std::vector<Change> changes_between(const EvalOptions& given, const EvalOptions& proposed) {
  std::vector<Change> changes;
  if (proposed.position_unit != given.position_unit) {
    changes.push_back(
        {unit_cause(given, proposed), "eval.position_unit=" + proposed.position_unit});
  }
  add_conventions(given, proposed, changes);
  if (const double offset_s = proposed.time_offset_s; offset_s != given.time_offset_s) {
    changes.push_back({offset_s == 0
                           ? "seems to be on the estimate's clock"
                           : fmt::format("seems to be stamped {} s too {}", std::abs(offset_s),
                                         offset_s < 0 ? "late" : "early"),
                       fmt::format("eval.time_offset_s={}", offset_s)});
  }
  for (const auto& [key, arm_m] :
       {std::pair("eval.lever_arm_m", &EvalOptions::lever_arm_m),
        std::pair("eval.prism_lever_arm_m", &EvalOptions::prism_lever_arm_m)}) {
    if (proposed.*arm_m == given.*arm_m) continue;
    changes.push_back(
        {fmt::format(
             "seems to follow another point of the body, {:.2f} m from the one that is scored",
             (proposed.*arm_m - given.*arm_m).norm()),
         fmt::format("{}={}", key, list_of(proposed.*arm_m))});
  }
  add_pairing(given, proposed, changes);
  return changes;
}

std::string advice_text(const std::vector<Change>& changes, const Evaluation& before,
                        const Evaluation& after) {
  std::vector<std::string> causes;
  std::vector<std::string> settings;
  for (const Change& change : changes) {
    if (!change.cause.empty()) causes.push_back(change.cause);
    settings.push_back(change.setting);
  }
  const bool positions_only =
      before.ate_m && after.rpe_m && std::ranges::any_of(changes, &Change::concerns_rotations);
  return fmt::format(
      "the ground truth {}{}; with the setting{} {} {}", fmt::join(causes, ", and it "),
      positions_only ? ", so only the positions were scored" : "", settings.size() > 1 ? "s" : "",
      fmt::join(settings, " "), figures_text(before, after));
}

}  // namespace rvoxel::eval
