#pragma once

#include <span>
#include <vector>

#include "core/pose_belief.hpp"

namespace rvoxel::refine {

/// A measured pose of a later keyframe in the frame of an earlier one.
struct Link {
  /// Where it comes from, with the most trusted first.
  enum class Kind {
    kRegistered,
    kOdometry,
    kGuess,  ///< No scan supports it: the odometry was lost, or the scans contradict it.
  };

  std::size_t from = 0;
  std::size_t to = 0;
  PoseBelief T_from_to;  ///< The covariance is along the axes of `from`.
  Kind kind = Kind::kOdometry;
};

/// The variances of a turn and of a shift, in their least certain directions.
struct Drift {
  double rad2 = 0;
  double m2 = 0;
};

inline Drift operator+(const Drift& a, const Drift& b) {
  return {a.rad2 + b.rad2, a.m2 + b.m2};
}

/// Whether a drift explains the difference of two poses, at so many standard deviations.
bool is_within(const Pose& a, const Pose& b, const Drift& drift, double sigmas);

Drift variances_of(const Matrix6d& covariance);

/// Tells which of some keyframes hang together.
class Groups {
 public:
  explicit Groups(std::size_t count);

  /// Returns false if the two were in one group already.
  bool join(std::size_t a, std::size_t b);

  /// The first member of a keyframe's group.
  std::size_t first_of(std::size_t member);

 private:
  std::vector<std::size_t> earlier_;
};

/// The keyframes' poses by their most trusted links, before any loop is closed.
class Path {
 public:
  /// `links` must connect all of the `count` keyframes. The first lies at the origin.
  Path(std::size_t count, std::vector<Link> links);

  const std::vector<Pose>& poses() const { return poses_; }

  /// The links that the poses follow, and the guesses that hold unplaced keyframes from both sides.
  const std::vector<Link>& links() const { return links_; }

  /// The first keyframe of those that it is tied to without a guess.
  std::size_t piece_of(std::size_t keyframe) const { return marks_[keyframe].piece; }

  /// Whether more than a guess ties it to another keyframe, or there is no other.
  bool is_placed(std::size_t keyframe) const { return marks_[keyframe].is_placed; }

  double length_m(std::size_t a, std::size_t b) const;

  /// The uncertainty of `to` as seen from `from`, which may be the later of the two.
  Drift drift(std::size_t from, std::size_t to) const;

 private:
  /// Sums over the links from the first keyframe on.
  struct Sums {
    double length_m = 0;
    Drift drift;
    // The turns' variances, times the places where they act and times the squares of those.
    Eigen::Vector3d rad2_m = Eigen::Vector3d::Zero();
    double rad2_m2 = 0;
  };
  struct Mark {
    std::size_t piece = 0;
    bool is_placed = false;
    Sums sums;
  };

  void choose_links(std::vector<Link> links);
  void follow_links(std::size_t tree_size);

  std::vector<Pose> poses_;
  std::vector<Link> links_;
  std::vector<Mark> marks_;
};

}  // namespace rvoxel::refine
