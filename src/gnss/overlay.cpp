#include "gnss/overlay.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "core/time.hpp"

namespace rvoxel::gnss {
namespace {

struct FixOnPath {
  Eigen::Vector3d graph_m;
  Eigen::Vector3d fix_m;
  bool has_height = true;
  std::optional<int> part;

  double distance_m(const Pose& T_local_graph) const {
    const Eigen::Vector3d off_m = T_local_graph * graph_m - fix_m;
    return has_height ? off_m.norm() : off_m.head<2>().norm();
  }
};

/// Evenly along the path, so that a long standstill has no more say than any other place.
/// Only the part of the path with the most counts, since the others may lie anywhere.
std::vector<FixOnPath> matches_of(std::span<const Fix> fixes, const Track& track,
                                  TimeNs offset_ns) {
  constexpr int kSteps = 100;
  fixes = fixes_during(fixes, track, offset_ns);
  if (fixes.empty()) return {};
  const double first_m = track.way_m(fixes.front().time_ns + offset_ns);
  const double step_m = (track.way_m(fixes.back().time_ns + offset_ns) - first_m) / kSteps;
  std::map<std::optional<int>, std::vector<FixOnPath>> of_parts;
  const Fix* last = nullptr;
  for (int i = 0; i <= kSteps; ++i) {
    const TimeNs time_ns = track.time_at_way(first_m + i * step_m) - offset_ns;
    const Fix* fix = i == 0 ? fixes.data()
                            : &*std::ranges::lower_bound(fixes.begin(), fixes.end() - 1, time_ns,
                                                         {}, &Fix::time_ns);
    if (std::exchange(last, fix) == fix) continue;
    const std::optional<int> part = track.part_at(fix->time_ns + offset_ns);
    of_parts[part].push_back(
        {track.at(fix->time_ns + offset_ns).translation(), fix->position, fix->has_height, part});
  }
  return std::ranges::max_element(of_parts, {}, [](const auto& part) { return part.second.size(); })
      ->second;
}

/// Kabsch's solution, in which `weighted_up` counts as a further pair of directions.
Pose least_squares_pose(std::span<const FixOnPath> matches, const Eigen::Vector3d& weighted_up) {
  Eigen::Vector3d graph_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d fix_m = Eigen::Vector3d::Zero();
  for (const FixOnPath& match : matches) {
    graph_m += match.graph_m / static_cast<double>(matches.size());
    fix_m += match.fix_m / static_cast<double>(matches.size());
  }
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  for (const FixOnPath& match : matches)
    moments += (match.fix_m - fix_m) * (match.graph_m - graph_m).transpose();
  moments.row(2) += moments.norm() * weighted_up;
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(moments, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Vector3d signs(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
  Pose pose(svd.matrixU() * signs.asDiagonal() * svd.matrixV().transpose());
  pose.translation() = fix_m - pose.linear() * graph_m;
  return pose;
}

double median_distance_m(std::span<const FixOnPath> matches, const Pose& T_local_graph) {
  std::vector<double> distances_m;
  for (const FixOnPath& match : matches) distances_m.push_back(match.distance_m(T_local_graph));
  return quantile(std::move(distances_m));
}

/// Least trimmed squares, from all matches and from so many triples.
Overlay overlay_of(std::vector<FixOnPath> matches, const Eigen::Vector3d& weighted_up,
                   std::size_t triples) {
  constexpr int kTrimmings = 3;
  const std::size_t count = matches.size();
  std::vector<Pose> starts = {least_squares_pose(matches, weighted_up)};
  for (std::size_t i = 0; i < triples; ++i) {
    const auto pick = [&](std::size_t quarter) {
      return matches[(i * count / triples + quarter * std::max<std::size_t>(count / 4, 1)) % count];
    };
    starts.push_back(least_squares_pose(std::array{pick(0), pick(1), pick(2)}, weighted_up));
  }
  Overlay best = {starts[0], matches[0].part, median_distance_m(matches, starts[0])};
  std::vector<double> scales;
  double sum_m2 = 0;
  Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < count; ++i) {
    const FixOnPath& a = matches[i];
    const FixOnPath& b = matches[(i + count / 3) % count];
    scales.push_back((a.fix_m - b.fix_m).head(a.has_height && b.has_height ? 3 : 2).norm() /
                     std::max((a.graph_m - b.graph_m).norm(), 1e-3));
    sum_m += a.graph_m;
    sum_m2 += a.graph_m.squaredNorm();
  }
  best.scale = quantile(scales);
  const auto size = static_cast<double>(count);
  best.radius_m = std::sqrt(std::max(0.0, sum_m2 / size - (sum_m / size).squaredNorm()));
  const std::size_t kept = std::max(kFewestFixes, count / 2 + 1);
  for (Pose& pose : starts) {
    for (int i = 0; i < kTrimmings; ++i) {
      std::ranges::nth_element(matches, matches.begin() + static_cast<std::ptrdiff_t>(kept - 1), {},
                               [&](const FixOnPath& match) { return match.distance_m(pose); });
      pose = least_squares_pose(std::span(matches).first(kept), weighted_up);
    }
    if (const double median_m = median_distance_m(matches, pose); median_m < best.median_m) {
      best.T_local_graph = pose;
      best.median_m = median_m;
    }
  }
  return best;
}

}  // namespace

std::optional<Overlay> overlay(std::span<const Fix> fixes, const Track& track, TimeNs offset_ns,
                               const Eigen::Vector3d& weighted_up) {
  constexpr std::size_t kTriples = 16;
  std::vector<FixOnPath> matches = matches_of(fixes, track, offset_ns);
  if (matches.size() < kFewestFixes) return std::nullopt;
  return overlay_of(std::move(matches), weighted_up, kTriples);
}

std::span<const Fix> fixes_during(std::span<const Fix> fixes, const Track& track,
                                  TimeNs offset_ns) {
  constexpr TimeNs kMarginNs = kNsPerSecond / 10;
  return {
      std::ranges::lower_bound(fixes, track.start_ns() - kMarginNs - offset_ns, {}, &Fix::time_ns),
      std::ranges::upper_bound(fixes, track.end_ns() + kMarginNs - offset_ns, {}, &Fix::time_ns)};
}

std::optional<TimeNs> find_clock_offset(std::span<const Fix> fixes, const Track& track) {
  constexpr std::size_t kFewestToSearch = 20;  // Fewer would fit somewhere by chance.
  constexpr TimeNs kFinestStepNs = kNsPerSecond / 10;
  constexpr TimeNs kMostSteps = 5000;
  const auto misfit_at = [&](TimeNs offset_ns) {
    std::vector<FixOnPath> matches = matches_of(fixes, track, offset_ns);
    if (matches.size() < kFewestToSearch) return 1.0;
    return overlay_of(std::move(matches), Eigen::Vector3d::Zero(), 0).misfit();
  };
  if (fixes.empty()) return std::nullopt;
  // At least a half of the shorter of the two must overlap.
  const TimeNs half_ns =
      std::min(track.end_ns() - track.start_ns(), fixes.back().time_ns - fixes.front().time_ns) / 2;
  const TimeNs least_ns = track.start_ns() + half_ns - fixes.back().time_ns;
  const TimeNs most_ns = track.end_ns() - half_ns - fixes.front().time_ns;
  const TimeNs step_ns = std::max(kFinestStepNs, (most_ns - least_ns) / kMostSteps);
  std::vector<double> misfits;
  for (TimeNs at_ns = least_ns; at_ns <= most_ns; at_ns += step_ns)
    misfits.push_back(misfit_at(at_ns));

  const auto best = std::ranges::min_element(misfits);
  const auto is_rival = [&](double misfit) { return misfit <= kBetterFactor * *best; };
  const auto is_far_worse = [&](double misfit) { return misfit > (kBetterFactor + 1) * *best; };
  const auto after = std::find_if(best, misfits.end(), is_far_worse);
  const auto before = std::find_if(std::reverse_iterator(best), misfits.rend(), is_far_worse);
  if (after == misfits.end() || before == misfits.rend() || *best > kLooseMisfit / kBetterFactor ||
      std::any_of(after, misfits.end(), is_rival) ||
      std::any_of(before, misfits.rend(), is_rival) || is_rival(misfit_at(0))) {
    return std::nullopt;
  }
  return least_ns + (best - misfits.begin()) * step_ns;
}

}  // namespace rvoxel::gnss
