#include "eval/jumps.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "eval/statistics.hpp"

namespace rvoxel::eval {
namespace {

/// A step is a jump if it differs from the motion around it by more than the sum of: this distance,
/// one usual step (for a late stamp), what the acceleration allows, and a multiple of the noise.
constexpr double kSmallestJumpM = 0.5;
constexpr double kLargestAccelerationMS2 = 10;
constexpr double kNoiseMultiple = 5;
/// The steps on either side that show the usual motion.
constexpr std::size_t kNeighbours = 10;
/// A spike returns within this time or within this many samples, whichever is longer.
constexpr double kLongestSpikeS = 2;
constexpr std::size_t kLongestSpikeRows = 5;

struct Jump {
  std::size_t row;  ///< The first one after the jump.
  Eigen::Vector3d excess_m;
};

class JumpFinder {
 public:
  explicit JumpFinder(const Trajectory& trajectory) : trajectory_(trajectory) {}

  Jumps find() const {
    std::vector<Jump> all;
    for (std::size_t row = 1; row < rows(); ++row) {
      if (const std::optional<Jump> jump = jump_to(row)) all.push_back(*jump);
    }
    Jumps found;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::size_t row = all[i].row;
      const double size_m = all[i].excess_m.norm();
      std::pair<std::size_t, std::size_t> spike;
      if (const std::optional<std::size_t> back = jump_back(all, i)) {
        spike = {row, all[*back].row};
        i = *back;
      } else if (i == 0 && row <= kLongestSpikeRows) {
        spike = {0, row};
      } else if (i + 1 == all.size() && rows() - row <= kLongestSpikeRows) {
        spike = {row, rows()};
      } else {
        found.shifts.push_back(row);
        found.largest_shift_m = std::max(found.largest_shift_m, size_m);
        continue;
      }
      for (std::size_t each = spike.first; each < spike.second; ++each)
        found.spikes.push_back(each);
      found.largest_spike_m = std::max(found.largest_spike_m, size_m);
    }
    return found;
  }

  std::size_t rows() const { return trajectory_.poses.size(); }

 private:
  /// Rows without stamps count as a second apart, which errs on the side of finding nothing.
  double seconds_between(std::size_t from, std::size_t to) const {
    if (!trajectory_.has_times) return static_cast<double>(to - from);
    return std::max(to_seconds(trajectory_.poses[to].time_ns - trajectory_.poses[from].time_ns),
                    1e-9);
  }

  double step_s(std::size_t row) const { return seconds_between(row - 1, row); }

  Eigen::Vector3d step_m(std::size_t row) const {
    return trajectory_.poses[row].pose.translation() -
           trajectory_.poses[row - 1].pose.translation();
  }

  template <class Value>
  double median_around(std::size_t row, Value value_of_step) const {
    std::vector<double> values;
    const std::size_t end = std::min(row + kNeighbours + 1, rows());
    for (std::size_t i = std::max(row, kNeighbours + 1) - kNeighbours; i < end; ++i) {
      values.push_back(value_of_step(i));
    }
    return median_of(std::move(values)).value_or(0);
  }

  std::optional<Jump> jump_to(std::size_t row) const {
    if (step_m(row).norm() < kSmallestJumpM) return std::nullopt;
    Eigen::Vector3d velocity_m_s;
    for (int axis = 0; axis < 3; ++axis) {
      velocity_m_s[axis] =
          median_around(row, [&](std::size_t i) { return step_m(i)[axis] / step_s(i); });
    }
    const auto excess_m = [&](std::size_t i) -> Eigen::Vector3d {
      return step_m(i) - velocity_m_s * step_s(i);
    };
    const double duration_s =
        std::max(step_s(row), median_around(row, [&](std::size_t i) { return step_s(i); }));
    const double noise_m = median_around(row, [&](std::size_t i) { return excess_m(i).norm(); });
    const double allowed_m = kSmallestJumpM + velocity_m_s.norm() * duration_s +
                             kLargestAccelerationMS2 * duration_s * duration_s / 2 +
                             kNoiseMultiple * noise_m;
    if (excess_m(row).norm() <= allowed_m) return std::nullopt;
    return Jump{row, excess_m(row)};
  }

  /// The jump that brings the path back after jump `first`, if one does so soon.
  std::optional<std::size_t> jump_back(const std::vector<Jump>& all, std::size_t first) const {
    Eigen::Vector3d away_m = all[first].excess_m;
    for (std::size_t i = first + 1; i < all.size(); ++i) {
      if (all[i].row - all[first].row > kLongestSpikeRows &&
          seconds_between(all[first].row, all[i].row) > kLongestSpikeS) {
        break;
      }
      away_m += all[i].excess_m;
      if (away_m.norm() < all[first].excess_m.norm() / 3) return i;
    }
    return std::nullopt;
  }

  const Trajectory& trajectory_;
};

}  // namespace

Jumps find_jumps(const Trajectory& trajectory) {
  if (trajectory.poses.size() <= kNeighbours) return {};
  return JumpFinder(trajectory).find();
}

std::vector<StampedPose> without_rows(const std::vector<StampedPose>& poses,
                                      const std::vector<std::size_t>& rows) {
  std::vector<StampedPose> kept;
  kept.reserve(poses.size());
  for (std::size_t row = 0; row < poses.size(); ++row) {
    if (!std::ranges::binary_search(rows, row)) kept.push_back(poses[row]);
  }
  return kept;
}

}  // namespace rvoxel::eval
