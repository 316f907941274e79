#pragma once

#include <bit>
#include <cstring>
#include <vector>

#include "places/local_map.hpp"

namespace rvoxel::places {

/// A pose of one local map in another.
struct Proposal {
  Pose T_target_source = Pose::Identity();
  double share = 0;  ///< Of the columns, which it lays on each other.
};

/// The shortest rotation that takes the unit vector `up` to the z axis.
Eigen::Matrix3d levelling(const Eigen::Vector3d& up);

/// A wall's piece, a trunk or a pole.
struct Column {
  Eigen::Vector3f foot_m = Eigen::Vector3f::Zero();
  int surfels = 0;
};

/// Gathers the centres of upright surfels, in a level frame, into columns. The highest come first.
std::vector<Column> columns_of(std::span<const Eigen::Vector3f> upright_m, float cell_m);

inline constexpr int kRowPixels = 64;

/// Adds up the rows of an image that begin at these offsets. No sum may overflow its byte, because
/// whole words are added.
inline auto sum_of_rows(const std::uint8_t* image, std::span<const int> offsets) {
  std::array<std::uint64_t, kRowPixels / 8> words = {};
  for (const int offset : offsets) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < words.size(); ++i) {
      std::uint64_t pixels = 0;
      std::memcpy(&pixels, image + offset + 8 * i, sizeof(pixels));
      words[i] += pixels;
    }
  }
  return std::bit_cast<std::array<std::uint8_t, kRowPixels>>(words);
}

/// What a place is recognised by: where its walls, trunks and poles stand, seen from above. It is
/// the same for any sensor and any direction of travel, and needs no guess at the pose.
class Footprint {
 public:
  Footprint() = default;

  /// `up` is a guess in the map's frame, which the map's floor corrects.
  Footprint(SurfelGrid& map, const Eigen::Vector3d& up);

  /// Up to 1. It is quick, and good only for choosing which places to compare.
  double likeness(const Footprint& other) const;

  /// The few distinct poses that lay most columns on those of `target`, best first. The headings
  /// come from the two patterns, and that of `hint` is tried too.
  std::vector<Proposal> proposals(const Footprint& target, const Pose& hint) const;

 private:
  static constexpr int kDistances = 16;
  static constexpr int kDirections = 60;  // Over half a turn.

  void count_pairs();
  std::vector<double> headings_rad(const Footprint& target) const;
  Pose pose_in(const Footprint& target, double yaw_rad, const Eigen::Vector2f& shift_m) const;

  Eigen::Matrix3d R_level_map_ = Eigen::Matrix3d::Identity();
  float cell_m_ = 1;
  std::vector<Eigen::Vector3f> feet_m_;  ///< The columns' lowest points, in the level frame.
  /// How many pairs of columns lie in each direction and at each distance from each other. A shift
  /// leaves that as it is, and a turn rotates the rows.
  Eigen::MatrixXf pairs_;
  Eigen::VectorXf spectrum_;  ///< Of each distance's pairs round the directions, without phases.
};

}  // namespace rvoxel::places
