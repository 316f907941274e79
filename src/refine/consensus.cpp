#include "refine/consensus.hpp"

#include <algorithm>
#include <numeric>

namespace rvoxel::refine {
namespace {

constexpr double kMostSigmas = 4;
// An odometry's errors have heavy tails, so closures that bear each other out may correct more.
constexpr std::size_t kManyWitnesses = 3;
constexpr double kMostSigmasWithMany = 8;
// Only closures this near to each other along the path test each other sharply.
constexpr double kWitnessReachM = 60;

/// Of the closure itself, at a pose `lever_m` from it.
Drift own_error(const Closure& closure, double lever_m = 0) {
  const Matrix6d& covariance = closure.T_earlier_later.covariance;
  return {covariance(0, 0), covariance(3, 3) + covariance(0, 0) * lever_m * lever_m};
}

/// Where the closure puts its later keyframe.
Pose target_of(const Path& path, const Closure& closure) {
  return path.poses()[closure.earlier] * closure.T_earlier_later.pose;
}

/// Whether the cycle through both closures, and along the path between their ends, closes.
bool agree(const Path& path, const Closure& a, const Closure& b) {
  const Pose step = path.poses()[a.later].inverse() * path.poses()[b.later];
  const Drift drift = path.drift(a.earlier, b.earlier) + path.drift(a.later, b.later) +
                      own_error(a, step.translation().norm()) + own_error(b);
  return is_within(target_of(path, a) * step, target_of(path, b), drift, kMostSigmas);
}

}  // namespace

std::vector<Closure> Consensus::unexplained() const {
  std::vector<Closure> open = contradicted;
  std::erase_if(open, [&](const Closure& closure) {
    return std::ranges::find(accepted, closure.later, &Closure::later) != accepted.end();
  });
  return open;
}

Consensus find_consensus(const Path& path, std::span<const Closure> closures) {
  std::vector<std::size_t> witnesses;  // For each closure, and counting itself.
  for (const Closure& a : closures) {
    witnesses.push_back(1 + std::ranges::count_if(closures, [&](const Closure& b) {
                          return a.later != b.later &&
                                 path.length_m(a.later, b.later) < kWitnessReachM &&
                                 path.length_m(a.earlier, b.earlier) < kWitnessReachM &&
                                 agree(path, a, b);
                        }));
  }
  std::vector<std::size_t> order(closures.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) {
    return std::pair(std::min(witnesses[i], kManyWitnesses), closures[i].overlap);
  });

  Consensus consensus;
  for (const std::size_t i : order) {
    const Closure& closure = closures[i];
    const bool is_believed =
        is_within(target_of(path, closure), path.poses()[closure.later],
                  path.drift(closure.earlier, closure.later) + own_error(closure),
                  witnesses[i] >= kManyWitnesses ? kMostSigmasWithMany : kMostSigmas) &&
        std::ranges::all_of(consensus.accepted,
                            [&](const Closure& other) { return agree(path, other, closure); });
    (is_believed ? consensus.accepted : consensus.contradicted).push_back(closure);
  }
  std::ranges::stable_sort(consensus.accepted, {}, &Closure::later);
  return consensus;
}

}  // namespace rvoxel::refine
