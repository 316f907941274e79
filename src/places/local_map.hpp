#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/packed_cloud.hpp"
#include "core/pose_belief.hpp"

namespace rvoxel::places {

inline constexpr double kCellsPerVoxel = 6;
inline constexpr double kReachVoxels = 15;  ///< Further out the points are too sparse for shapes.

inline bool is_in_reach(const Eigen::Vector3d& point_m, double voxel_size_m) {
  const double reach_m = kReachVoxels * voxel_size_m;
  return point_m.squaredNorm() < reach_m * reach_m;
}

/// What the surroundings of a point look like.
enum class Shape : std::uint8_t {
  kUnknown,  ///< Too few points, or one ring of the sensor, which moves along with it.
  kPlane,    ///< It fixes a pose along its normal.
  kCompact,  ///< A trunk, a bush or a corner, which fixes a pose in all directions.
};

/// A piece of surface, and where a sensor saw it from.
struct Surfel {
  Eigen::Vector3f centre_m = Eigen::Vector3f::Zero();
  Eigen::Vector3f viewpoint_m = Eigen::Vector3f::Zero();
  Eigen::Vector3f normal = Eigen::Vector3f::Zero();  ///< Of a plane. It faces the viewpoint.
  Shape shape = Shape::kUnknown;
};

/// A scan's points, and their pose in a map.
struct View {
  const PackedCloud* points;
  Pose T_map_lidar = Pose::Identity();
};

/// A surfel for each occupied cell of a grid. Its shape is fitted when it is first asked for.
/// Several threads may ask at once.
class SurfelGrid {
 public:
  explicit SurfelGrid(double cell_m);

  /// Moves the surfels that were asked for before. The grid ends 126 cells from its origin.
  void add(const Eigen::Vector3f& point_m, const Eigen::Vector3f& viewpoint_m);

  /// Empties the grid, and keeps its memory.
  void reset(double cell_m);

  /// For points whose viewpoints mean nothing. Each plane then counts from both sides.
  void forget_sides() { has_sides_ = false; }
  bool has_sides() const { return has_sides_; }

  float cell_m() const { return cell_m_; }
  std::size_t size() const { return cells_.size() - 1; }
  const Surfel& operator[](std::size_t index) { return *numbered(index + 1); }

  /// The surfel of the cell that holds a point, if there is one.
  const Surfel* at(const Eigen::Vector3f& point_m);

  /// The nearest surfel of the eight cells round a point, if there is any.
  const Surfel* nearest(const Eigen::Vector3f& point_m);
  /// The same for many points, several times as fast. It knows the centres to a sixteenth of a
  /// cell.
  std::vector<const Surfel*> nearest(std::span<const Eigen::Vector3f> points_m);

  /// Adds to each of the `votes` how near a cell's centre is to a point, which then moves on by
  /// `step_m`. A vote is 1 on the centre, and none beyond `reach_m` from it.
  void vote_along(Eigen::Vector3f point_m, const Eigen::Vector3f& step_m, float reach_m,
                  std::span<float> votes) const;

  /// At most `count` of the surfels whose shape is known, from all over the grid.
  std::vector<Surfel> sample(std::size_t count);

  /// The centres of the surfels that have another one a cell above them.
  std::vector<Eigen::Vector3f> upright_centres_m(const Eigen::Vector3f& up) const;

  /// A grid of these surfels' centres.
  SurfelGrid coarsened(double cell_m) const;

 private:
  struct Cell {
    Surfel surfel;
    float points = 0;
    std::int32_t fresh_until = 0;  ///< Its shape is fitted anew once the grid has more points.
  };

  using Index = std::array<unsigned, 3>;

  /// That of a point beyond the grid is in its empty rim.
  Index index_of(const Eigen::Vector3f& point_m, float shift_cells = 0) const;
  std::uint32_t number_at(unsigned x, unsigned y, unsigned z) const;
  const Surfel* numbered(std::size_t number);
  void refit(Cell& cell) const;
  void fit(Surfel& surfel) const;

  float cell_m_;
  bool has_sides_ = true;
  std::int32_t points_ = 0;
  // As in surfel_kernels.hpp. Cell 0 lies far away, so that looking up needs no branch.
  std::vector<std::uint32_t> block_starts_;
  std::vector<std::uint32_t> entries_;
  std::vector<Cell> cells_;
  std::vector<Eigen::Vector4f> centres_m_;  ///< The cells' again, close together for the search.
};

/// Some scans put together, in a frame whose z axis is about that of their sensor. `voxel_size_m`
/// is the odometry's, which suits the scale of the place.
SurfelGrid local_map(std::span<const View> views, double voxel_size_m);

/// Adds more scans to a local map.
void add_views(SurfelGrid& map, std::span<const View> views);

/// At most `count` of a scan's points that are within a local map's reach, without their shapes.
std::vector<Surfel> bare_surfels(const PackedCloud& points, double voxel_size_m, std::size_t count);

}  // namespace rvoxel::places
