#include "refine/adjustment.hpp"

#include <algorithm>
#include <array>

#include "refine/batches.hpp"
#include "refine/plane_costs.hpp"

namespace rvoxel::refine {
namespace {

// Knots lie this far apart along the path, in root voxels.
constexpr double kKnotVoxels = 3;

// How thick a plane may be in each pass, in root voxels. The first admit two visits that still lie
// a little apart.
constexpr std::array kThicknessVoxels = {0.04, 0.03, 0.02, 0.02};

// The planes tie the poses more firmly than the odometry's steps do, and gravity has to keep up.
constexpr double kGravityWeight = 5;

double largest_voxel_m(std::span<const KeptScan> scans) {
  double size_m = 0;
  for (const KeptScan& scan : scans) size_m = std::max(size_m, scan.odometry.voxel_size_m);
  return size_m;
}

/// On real recordings, the planes tell the slow bending of a path no better than the odometry did,
/// and the two together do better than either. So this resists the knots' turning against each
/// other, with a standard deviation that is on the planes' scale.
class Stiffness {
 public:
  Stiffness(const Path& path, const Knots& knots)
      : weights_(knots.size()), turns_rad_(knots.size(), Eigen::Vector3d::Zero()) {
    constexpr double kBendRadPerRootM = 2e-5;
    for (std::size_t knot = 1; knot + 1 < knots.size(); ++knot) {
      const std::size_t from = knots.scan_of(knot - 1);
      const std::size_t to = knots.scan_of(knot);
      if (path.breaks_between(from, to)) continue;
      weights_[knot] =
          1 / (kBendRadPerRootM * kBendRadPerRootM * std::max(1.0, path.length_m(from, to)));
    }
  }

  BlockSystem linearise() const {
    BlockSystem system(weights_.size());
    const Matrix6d turn = Vector6d(1, 1, 1, 0, 0, 0).asDiagonal();
    for (std::size_t knot = 1; knot < weights_.size(); ++knot) {
      Vector6d bend = Vector6d::Zero();
      bend.head<3>() = turns_rad_[knot] - turns_rad_[knot - 1];
      system.add_residual(bend, weights_[knot] * turn, knot - 1, -turn, knot, turn);
    }
    return system;
  }

  void move(std::span<const Vector6d> motions) {
    for (std::size_t knot = 0; knot < motions.size(); ++knot) {
      turns_rad_[knot] += motions[knot].head<3>();
    }
  }

 private:
  std::vector<double> weights_;             ///< Between each knot and the one before.
  std::vector<Eigen::Vector3d> turns_rad_;  ///< Of each knot, since the adjustment began.
};

struct Step {
  std::vector<Vector6d> of_knots;
  std::vector<Vector6d> of_scans;
};

// Solving for all scans and planes together would tie each scan to hundreds of others. With the
// planes held, the equations stay as sparse as the pose graph, but cannot bend the map. So the
// smooth part of that step is replaced by the step of the knots, which the planes do follow.
Step step_of(const BlockSystem& scans, const BlockSystem& of_knots, const Knots& knots,
             std::span<const Pose> poses) {
  BlockSystem reduced = knots.reduce(scans, poses);
  std::vector<Vector6d> change = reduced.solve();
  reduced.add(of_knots);
  reduced.hold(0);
  Step step = {reduced.solve(), scans.solve()};
  for (std::size_t i = 0; i < change.size(); ++i) change[i] = step.of_knots[i] - change[i];
  const std::vector<Vector6d> spread = knots.spread(change, poses);
  for (std::size_t i = 0; i < spread.size(); ++i) step.of_scans[i] += spread[i];
  return step;
}

}  // namespace

void adjust(std::span<KeptScan> scans, const Path& path, PoseGraph& graph,
            const Checkpoint& checkpoint) {
  const double voxel_m = largest_voxel_m(scans);
  if (voxel_m <= 0) return;
  const Knots knots(path, path.stretches(kKnotVoxels));
  const std::vector<Pose>& poses = graph.poses();
  Stiffness stiffness(path, knots);
  for (std::size_t pass = 0; pass < kThicknessVoxels.size(); ++pass) {
    // A surface that one pass cuts along a voxel's face lies within a voxel in the next.
    const double shift_m = 0.29 * voxel_m * static_cast<double>(pass + 1);
    const Windows windows(scans, poses, kVoxelsPerWindow * voxel_m, shift_m);
    const double thickness_m = kThicknessVoxels[pass] * voxel_m;
    BlockSystem system = graph.linearise(kGravityWeight);
    for (std::size_t i = 0; i < scans.size(); ++i) {
      system.add_hessian(i, i, 1e-6 * Matrix6d::Identity());  // For a map without any plane.
    }
    BlockSystem of_knots = stiffness.linearise();
    in_batches(
        windows.size(), checkpoint,
        [&](std::size_t i) { return PlaneCosts(windows[i], knots, thickness_m); },
        [&](const PlaneCosts& costs) {
          costs.add_to_scans(system, poses);
          costs.add_to_knots(of_knots, knots, poses);
        });
    Step step = step_of(system, of_knots, knots, poses);
    // Each grid has its own noise, so the result is the mean of all passes after the first.
    for (std::vector<Vector6d>* motions : {&step.of_knots, &step.of_scans}) {
      for (Vector6d& motion : *motions) motion /= std::max(1.0, static_cast<double>(pass));
    }
    stiffness.move(step.of_knots);
    graph.move(step.of_scans);
  }
}

std::vector<MapPlane> shared_planes(std::span<KeptScan> scans, std::span<const Pose> poses,
                                    const Checkpoint& checkpoint) {
  const double voxel_m = largest_voxel_m(scans);
  if (voxel_m <= 0) return {};
  const Windows windows(scans, poses, kVoxelsPerWindow * voxel_m, 0);
  const auto planes_of = [&](std::size_t i) {
    std::vector<MapPlane> planes;
    Window window = windows[i];
    visit_planes(window, kThicknessVoxels.back() * voxel_m, [&](const WindowPlane& plane) {
      planes.push_back({window.corner_m + plane.fit.centre_m, plane.fit.axes,
                        plane.fit.variances_m2.cwiseSqrt(), plane.level, plane.points.size()});
    });
    return planes;
  };
  std::vector<MapPlane> all;
  in_batches(windows.size(), checkpoint, planes_of, [&](const std::vector<MapPlane>& planes) {
    all.insert(all.end(), planes.begin(), planes.end());
  });
  return all;
}

}  // namespace rvoxel::refine
