#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "core/cloud.hpp"
#include "core/pose_belief.hpp"
#include "places/local_map.hpp"

namespace rvoxel::estimation {

/// A peak of so many standard deviations is no accident. The best of many wrong poses has up to 5.
inline constexpr double kClearPeakSigmas = 7;

/// How surely a scan belongs at a pose.
struct Evidence {
  /// By how many standard deviations the scan lies better here than when it is moved by a cell
  /// either way: in the two ways that the matches resist least, and in the one that they resist
  /// most.
  Eigen::Array3d peak_sigmas = Eigen::Array3d::Zero();
  /// The shift that they resist least, along the world's axes.
  Eigen::Vector3d weakest_direction = Eigen::Vector3d::UnitX();
  /// The share of the points that lie on something compact, such as a trunk.
  double support = 0;

  bool is_clear() const { return peak_sigmas.minCoeff() >= kClearPeakSigmas; }

  /// So far above chance that no search would find a better pose.
  bool is_beyond_doubt() const { return peak_sigmas.minCoeff() >= 2 * kClearPeakSigmas; }

  /// Up to a constant.
  double log_likelihood() const;
};

/// The last few scans as surfels: a second witness beside the map's planes. Those miss trunks,
/// posts and bushes, and in foliage some plane lies near every point wherever the scan is put. So
/// that a scan fits them does not show that it is in the right place.
class RecentScans {
 public:
  /// How far from its end a descent may start.
  enum class Reach { kFine, kCell, kThreeCells };

  /// Ignores a scan from about where the last one was taken, so that a slow slip adds up against
  /// it.
  void add(const Cloud& scan, const Pose& pose, double voxel_size_m);
  /// Moves all of them, as when the path is put back on an old part of the map.
  void move(const Pose& T_new_old);
  void clear() { members_.clear(); }

  // The rest needs a scan to have been added, and may be called from several threads at once.
  double cell_m() const { return fine_.cell_m(); }

  /// With `is_quick` it stops once a part of the points shows a clear peak, and scales that up.
  Evidence evidence(const Cloud& scan, const Pose& pose, bool is_quick = false);

  /// Call before a descent with `kThreeCells`.
  void prepare_long_reach();

  /// The nearest pose at which the scan lies best.
  Pose descend(const Cloud& scan, const Pose& start, Reach reach);

  /// The few poses on a line through `from` at which the scan lies better than beside them. Each
  /// stands out by at least `least_share` of what the highest does.
  std::vector<Pose> peaks_along(const Cloud& scan, const Pose& from,
                                const Eigen::Vector3d& direction, double least_share);

 private:
  struct Member {
    Cloud points;
    Pose pose;
  };

  void enter(const Member& member);
  void rebuild(double least_cell_m);

  std::deque<Member> members_;
  double voxel_size_m_ = 0;
  int growths_ = 0;  ///< Of the next grid's cells, each by half of their least size.
  Pose T_grid_world_ = Pose::Identity();
  places::SurfelGrid fine_{1};
  std::optional<places::SurfelGrid> coarse_;  ///< Made when it is needed.
};

}  // namespace rvoxel::estimation
