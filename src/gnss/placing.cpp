#include "gnss/placing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/time.hpp"
#include "gnss/overlay.hpp"
#include "support/earth.hpp"

namespace rvoxel::gnss {
namespace {

GeoOrigin origin_at(const Eigen::Vector3d& place) {
  return {place[0], place[1], place[2]};
}

class Placer {
 public:
  Placer(const FixLog& log, const GnssOptions& options, const refine::GraphView& view,
         const Track& track)
      : log_(log), options_(options), view_(view), track_(track) {}

  Placing place() && {
    require_motion();
    const auto [offset_ns, own] = best_reading(log_.fixes);
    result_.offset_ns = offset_ns;
    if (log_.is_geodetic) require_degrees_in_order(own);
    take_fixes();
    fit_rigidly();
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", log_.name, cause));
  }

  void require_motion() const {
    constexpr double kLeastRadiusM = 0.25;
    if (track_.radius_m() >= kLeastRadiusM || view_.map_frame) return;
    refuse(
        fmt::format("the sensor stands still, within {:.2f} m, so the fixes cannot tell the "
                    "heading; use a recording that moves",
                    2 * track_.radius_m()));
  }

  /// In metres, without those that repeat a position.
  std::vector<Fix> comparable(std::vector<Fix> fixes) const {
    // Clang 14 cannot compile the result of std::ranges::unique.
    const auto repeats = [](const Fix& a, const Fix& b) { return a.position == b.position; };
    fixes.erase(std::unique(fixes.begin(), fixes.end(), repeats), fixes.end());
    if (!log_.is_geodetic) return fixes;
    const GeoOrigin origin = origin_at(position_near_start(fixes));
    return in_local_frame(std::move(fixes), origin);
  }

  /// The fixes at the clock offset that suits them.
  std::pair<TimeNs, std::optional<Overlay>> best_reading(const std::vector<Fix>& recorded) const {
    const std::vector<Fix> fixes = comparable(recorded);
    const TimeNs offset_ns = options_.time_offset_s ? to_nanoseconds(*options_.time_offset_s)
                                                    : find_clock_offset(fixes, track_).value_or(0);
    return {offset_ns, overlay(fixes, track_, offset_ns)};
  }

  void require_degrees_in_order(const std::optional<Overlay>& own) const {
    constexpr double kLeastMisfit = 0.02;  // Drift and a scale of the map's own stay below this.
    std::vector<double> sigmas_m;
    sigmas_m.reserve(log_.fixes.size());
    for (const Fix& fix : log_.fixes) sigmas_m.push_back(fix.sigmas_m[0] > 0 ? fix.sigmas_m[0] : 1);
    if (own && (own->misfit() < kLeastMisfit || own->median_m < quantile(sigmas_m))) return;
    const auto fits_better = [&](const Eigen::Matrix2d& change) {
      std::vector<Fix> fixes = log_.fixes;
      for (Fix& fix : fixes) fix.position.head<2>() = (change * fix.position.head<2>()).eval();
      if (std::ranges::any_of(fixes, [](const Fix& fix) { return std::abs(fix.position[0]) > 90; }))
        return false;
      const std::optional<Overlay> other = best_reading(fixes).second;
      return other && other->misfit() < kLooseMisfit &&
             (!own || kBetterFactor * other->misfit() < own->misfit());
    };
    if (fits_better(Eigen::Matrix2d::Identity() / kRadPerDeg)) {
      refuse(
          "the latitudes and longitudes are in radians; convert them to degrees, or name the "
          "columns latitude_rad and longitude_rad");
    }
    if (fits_better(Eigen::Matrix2d{{0, 1}, {1, 0}})) {
      refuse(
          "the latitudes and longitudes are swapped, since the fixes fit the path only the "
          "other way round; swap the two columns' names");
    }
  }

  void take_fixes() {
    const std::span<const Fix> during = fixes_during(log_.fixes, track_, result_.offset_ns);
    if (during.size() < kFewestFixes) {
      refuse(fmt::format(
          "{} of its {} fixes fall in the time of the scans, which is too few; they are stamped "
          "from {:.1f} to {:.1f} s and the scans from {:.1f} to {:.1f} s, so if they are on "
          "another clock, set gnss.time_offset_s to the scans' time minus theirs",
          during.size(), log_.fixes.size(), to_seconds(log_.fixes.front().time_ns),
          to_seconds(log_.fixes.back().time_ns), to_seconds(track_.start_ns()),
          to_seconds(track_.end_ns())));
    }
    std::vector<Fix>& fixes = result_.fixes;
    for (const Fix& fix : during) take(fix);
    if (log_.is_geodetic) {
      GeoOrigin origin = origin_at(options_.origin.value_or(position_near_start(during)));
      origin.has_height = std::ranges::any_of(fixes, &Fix::has_height);
      if (view_.map_frame) origin = view_.map_frame->origin.value_or(origin);
      fixes = in_local_frame(std::move(fixes), result_.origin.emplace(origin));
    }
    result_.shift_m = position_near_start(fixes);
    if (std::ranges::none_of(fixes, &Fix::has_height)) result_.shift_m.z() = 0;
    for (Fix& fix : fixes) {
      fix.position -= result_.shift_m;
      if (!fix.has_height) fix.position.z() = 0;
    }
  }

  /// At a standstill the path can give way to any error that lasts, so the fixes would seem far
  /// better than they are. Only a few of them are taken there.
  void take(const Fix& fix) {
    constexpr double kMovedM = 0.1;
    constexpr TimeNs kStandingStepNs = 30 * kNsPerSecond;
    const auto on_path_m = [&](const Fix& any) -> Eigen::Vector3d {
      return track_.at(any.time_ns + result_.offset_ns).translation();
    };
    Verdict verdict =
        track_.covers(fix.time_ns + result_.offset_ns) ? Verdict::kUsed : Verdict::kNoScan;
    if (verdict == Verdict::kUsed && !result_.fixes.empty()) {
      const Fix& last = result_.fixes.back();
      const bool repeats = fix.position == last.position;
      if ((on_path_m(fix) - on_path_m(last)).norm() < kMovedM &&
          result_.verdicts.back() != Verdict::kNoScan &&
          (repeats || fix.time_ns - last.time_ns < kStandingStepNs)) {
        ++result_.skipped;
        return;
      }
      if (repeats) verdict = Verdict::kFrozen;
    }
    result_.fixes.push_back(fix);
    result_.verdicts.push_back(verdict);
  }

  std::vector<Fix> usable_fixes() const {
    std::vector<Fix> usable;
    for (std::size_t i = 0; i < result_.fixes.size(); ++i) {
      if (result_.verdicts[i] == Verdict::kUsed) usable.push_back(result_.fixes[i]);
    }
    return usable;
  }

  Overlay overlay_with(const Eigen::Vector3d& weighted_up) const {
    if (const auto fit = overlay(usable_fixes(), track_, result_.offset_ns, weighted_up))
      return *fit;
    refuse(fmt::format(
        "too few of its fixes can be used: {} came while the sensor stood, {} repeat the one "
        "before, and {} have no scan near their time; give at least {} fixes from different places",
        result_.skipped, std::ranges::count(result_.verdicts, Verdict::kFrozen),
        std::ranges::count(result_.verdicts, Verdict::kNoScan), kFewestFixes));
  }

  void fit_rigidly() {
    constexpr double kUnknownSigmaRad = 0.5;
    constexpr double kGuessedUpWeight = 0.05;
    // Of the path's size. A straight one is its own mirror image.
    constexpr double kLeastMirrorShare = 0.03;
    refine::Vertical& vertical = result_.vertical;
    vertical = view_.vertical.value_or(refine::Vertical{track_.mean_z_axis(), kUnknownSigmaRad,
                                                        refine::Vertical::Source::kFrame, true});
    Overlay fit = overlay_with(kGuessedUpWeight * vertical.up);
    const bool knows_up = view_.vertical && (view_.gravity_m_s2 || fit.part == view_.main_part);
    const Eigen::Vector3d weighted_up = (knows_up ? 1 : kGuessedUpWeight) * vertical.up;
    if (knows_up) fit = overlay_with(weighted_up);
    const Overlay upside_down = overlay_with(-weighted_up);
    if (fit.misfit() > std::max(kBetterFactor * upside_down.misfit(), kLeastMirrorShare))
      fit = upside_down;
    require_same_shape(fit);
    if ((fit.T_local_graph.linear() * vertical.up).z() < -0.5) turn_upside_down();
    result_.T_local_graph =
        view_.map_frame ? Eigen::Translation3d(-result_.shift_m) * view_.map_frame->T_world_graph
                        : fit.T_local_graph;
    constexpr TimeNs kShiftNs = 5 * kNsPerSecond;
    const auto shifted = overlay(usable_fixes(), track_, result_.offset_ns + kShiftNs, weighted_up);
    result_.shows_clock = !shifted || shifted->median_m > std::sqrt(kBetterFactor) * fit.median_m;
    fit_other_parts(view_.map_frame ? 0 : fit.part);
  }

  /// Moves them in the graph, since a solver cannot turn a stiff path far.
  void fit_other_parts(std::optional<int> placed) {
    constexpr double kLeastUpWeight = 1e-3;  // It decides only where a part is straight.
    const Eigen::Vector3d up = result_.vertical.up;
    std::map<int, std::vector<Fix>> of_parts;
    for (const Fix& fix : usable_fixes()) {
      const std::optional<int> part = track_.part_at(fix.time_ns + result_.offset_ns);
      if (part && part != placed) of_parts[*part].push_back(fix);
    }
    for (const auto& [part, fixes] : of_parts) {
      const std::optional<Overlay> fit =
          overlay(fixes, track_, result_.offset_ns, kLeastUpWeight * up);
      if (!fit || fit->misfit() >= kLooseMisfit) continue;
      const Pose T_new_old = result_.T_local_graph.inverse() * fit->T_local_graph;
      for (const refine::Node& node : view_.nodes) {
        if (node.part == part) view_.graph.set(node.pose, T_new_old * view_.graph.pose(node.pose));
      }
      if (part == view_.main_part && !view_.gravity_m_s2)
        result_.vertical.up = T_new_old.linear() * result_.vertical.up;
    }
  }

  /// Seen from below, a flat path is its mirror image.
  void turn_upside_down() {
    const std::string mirrored = fmt::format(
        "the fixes are a mirror image of the path, so {}",
        log_.is_geodetic
            ? "latitude and longitude are swapped, or one has the wrong sign; check the two columns"
            : "x and y are swapped; give x east, y north and z up");
    if (!result_.vertical.assumes_upright) refuse(mirrored);
    result_.warnings.push_back(fmt::format(
        "{}: the LiDAR is taken to be upside down. If it is not, {}", log_.name, mirrored));
    result_.vertical.up *= -1;
  }

  void require_same_shape(const Overlay& fit) const {
    constexpr double kNoisyM = 10;  // In a smaller radius, noise alone can change the scale.
    if (fit.radius_m > kNoisyM && std::abs(std::log(fit.scale)) > kLooseMisfit) {
      refuse(fmt::format("the fixes lie {:.3g} times as far apart as the scans; {}", fit.scale,
                         advice_for_misfit(log_)));
    }
    if (fit.misfit() < 2 * kLooseMisfit || view_.map_frame) return;
    refuse(fmt::format(
        "the fixes lie typically {:.1f} m from a path that is {:.1f} m across, so they cannot tell "
        "its heading; use a recording that moves further, or {}",
        fit.median_m, 2 * fit.radius_m, advice_for_misfit(log_)));
  }

  const FixLog& log_;
  const GnssOptions& options_;
  const refine::GraphView& view_;
  const Track& track_;
  Placing result_;
};

}  // namespace

std::string advice_for_misfit(const FixLog& log) {
  return fmt::format(
      "check that the fixes are {}, from this recording, and on its clock (gnss.time_offset_s)",
      log.is_geodetic ? "in degrees and not swapped" : "in metres");
}

void require_fit_to_try(const FixLog& log, const GnssOptions& options) {
  if (log.fixes.size() < kFewestFixes) {
    throw InputError(fmt::format(
        "{}: has too few fixes: {}{}; give at least {} from different places", log.name,
        log.fixes.size(),
        log.without_fix > 0 ? fmt::format(", beside {} entries without a fix", log.without_fix)
                            : "",
        kFewestFixes));
  }
  if (!options.origin) return;
  constexpr double kFarthestM = 100'000;  // From there, up is off by 1°.
  const Eigen::Vector3d& origin = *options.origin;
  const auto position_m = [](const Eigen::Vector3d& place) -> Eigen::Vector3d {
    return wgs84::T_earth_local(place).translation();
  };
  if (log.is_geodetic && wgs84::is_place(origin[0], origin[1]) &&
      (position_m(origin) - position_m(position_near_start(log.fixes))).norm() < kFarthestM) {
    return;
  }
  throw InputError(
      log.is_geodetic
          ? "setting gnss.origin: is not within 100 km of the fixes; give a latitude, a longitude "
            "and a height near them"
          : "setting gnss.origin: the fixes are in metres, and keep their own frame; leave it out");
}

Placing place(const FixLog& log, const GnssOptions& options, const refine::GraphView& view,
              const Track& track) {
  return Placer(log, options, view, track).place();
}

}  // namespace rvoxel::gnss
