#include "gnss/weighing.hpp"

#include <algorithm>
#include <utility>

#include "core/time.hpp"

namespace rvoxel::gnss {
namespace {

/// Far in the tail of χ² with three degrees of freedom.
constexpr double kOutlierSigmas2 = 25;
/// While the outliers are unknown, a fix has half its weight at this squared residual, and all the
/// fixes of so many seconds count as one. A jump that lasts can then not draw the path to itself.
constexpr double kHalfWeightSigmas2 = 9;
constexpr double kCautiousS = 10;
constexpr int kMostCautiousRounds = 10;
constexpr int kMostFirmRounds = 6;
constexpr int kIterationsPerRound = 6;
constexpr int kMostIterations = 60;

bool is_candidate(Verdict verdict) {
  return verdict == Verdict::kUsed || verdict == Verdict::kOutlier;
}

}  // namespace

WeighedFixes::WeighedFixes(Placing& placing, const GnssOptions& options,
                           const refine::GraphView& view, const Track& track,
                           const Receiver& receiver, const Strain& strain)
    : placing_(placing),
      options_(options),
      view_(view),
      track_(track),
      receiver_(receiver),
      strain_(strain) {}

Passage WeighedFixes::passage_of(const Fix& fix) const {
  const double offset_s = view_.graph.vector(receiver_.time_offset_s)[0];
  const TimeNs time_ns = fix.time_ns + placing_.offset_ns + to_nanoseconds(offset_s);
  const refine::Node& node = view_.nodes[track_.node_of(track_.nearest_scan(time_ns))];
  const Pose T_keyframe_graph = track_.pose_of(node.scan).inverse();
  return {node.pose, T_keyframe_graph * track_.at(time_ns),
          T_keyframe_graph.linear() *
              track_.velocity_m_s(time_ns, view_.graph.vector(receiver_.lever_arm_m)),
          offset_s};
}

std::vector<Residual> WeighedFixes::residuals() const {
  constexpr TimeNs kShortStepNs = 2 * kNsPerSecond;  // The path drifts by next to nothing in it.
  const graph::Graph& graph = view_.graph;
  const Eigen::Vector3d lever_arm_m = graph.vector(receiver_.lever_arm_m);
  std::vector<Residual> all;
  const Fix* last = nullptr;
  Eigen::Vector3d last_antenna_m = Eigen::Vector3d::Zero();
  for (const Fix& fix : placing_.fixes) {
    const Eigen::Vector3d measured(1, 1, fix.has_height ? 1 : 0);
    const Passage passage = passage_of(fix);
    const TimeNs time_ns = fix.time_ns + placing_.offset_ns + to_nanoseconds(passage.time_offset_s);
    all.push_back({-graph.residual(FixFactor(receiver_, passage, fix.position, measured)),
                   std::nullopt, track_.part_at(time_ns).value_or(0)});
    const Pose T_track_lidar = track_.at(time_ns);
    const Pose T_local_track = graph.pose(receiver_.T_local_graph) * graph.pose(passage.keyframe) *
                               passage.T_keyframe_lidar * T_track_lidar.inverse();
    const Eigen::Vector3d antenna_m = T_track_lidar * lever_arm_m;
    if (last != nullptr && fix.time_ns - last->time_ns <= kShortStepNs) {
      all.back().jitter_m =
          fix.position - last->position - T_local_track.linear() * (antenna_m - last_antenna_m);
    }
    last = &fix;
    last_antenna_m = antenna_m;
  }
  return all;
}

// The path could be bent through each of a few fixes, so their residuals tell nothing afterwards.
void WeighedFixes::reject_control_blunders(std::span<const Residual> now) {
  constexpr double kMostDriftShare = 0.03;
  constexpr double kLeastBlunderM = 0.3;
  std::vector<std::size_t> used;
  for (std::size_t i = 0; i < placing_.fixes.size(); ++i) {
    if (placing_.verdicts[i] == Verdict::kUsed) used.push_back(i);
  }
  const auto way_m = [&](std::size_t i) {
    return track_.way_m(placing_.fixes[i].time_ns + placing_.offset_ns);
  };
  const auto agree = [&](std::size_t a, std::size_t b) {
    const double noise_m2 =
        noise_.sigmas_m[a].cwiseAbs2().maxCoeff() + noise_.sigmas_m[b].cwiseAbs2().maxCoeff();
    return (now[a].present_m - now[b].present_m).norm() <
           kLeastBlunderM + std::sqrt(kOutlierSigmas2 * noise_m2) +
               kMostDriftShare * std::abs(way_m(a) - way_m(b));
  };
  // A blunder contradicts its two nearest neighbours, which agree with each other.
  for (std::size_t k = 0; k < used.size(); ++k) {
    const std::size_t middle = std::clamp<std::size_t>(k, 1, used.size() - 2);
    const std::size_t a = used[k == middle - 1 ? middle : middle - 1];
    const std::size_t b = used[k == middle + 1 ? middle : middle + 1];
    if (!agree(used[k], a) && !agree(used[k], b) && agree(a, b))
      placing_.verdicts[used[k]] = Verdict::kOutlier;
  }
}

// Returns whether anything has changed that matters.
bool WeighedFixes::judge_again() {
  constexpr double kSettledFactor = 1.15;
  constexpr std::size_t kFixesPerHarmlessChange = 200;
  const std::vector<Residual> now = residuals();
  const std::vector<Verdict> verdicts_before = placing_.verdicts;
  const Noise before = noise_;
  estimate_noise(now);
  sigmas2_.resize(now.size());
  for (std::size_t i = 0; i < now.size(); ++i) {
    sigmas2_[i] = now[i].present_m.cwiseQuotient(noise_.sigmas_m[i]).squaredNorm();
    if (!is_candidate(verdicts_before[i])) continue;
    placing_.verdicts[i] = sigmas2_[i] < kOutlierSigmas2 ? Verdict::kUsed : Verdict::kOutlier;
  }
  estimate_noise(now);
  if (before.sigmas_m.empty()) return true;
  std::size_t changed = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    const Eigen::Array3d factors =
        noise_.sigmas_m[i].array() / before.sigmas_m[i].array() *
        (noise_.correlations[i].array() / before.correlations[i].array()).sqrt();
    const bool is_same = verdicts_before[i] == placing_.verdicts[i] &&
                         factors.max(factors.inverse()).maxCoeff() < kSettledFactor;
    changed += is_same ? 0 : 1;
  }
  return changed * kFixesPerHarmlessChange > now.size();
}

void WeighedFixes::estimate_noise(std::span<const Residual> now) {
  noise_ = noise_of(placing_.fixes, now, placing_.verdicts, options_.sigma_m, expects_wander_);
}

void WeighedFixes::settle() {
  const std::vector<Fix>& fixes = placing_.fixes;
  if (std::cmp_less(std::ranges::count(placing_.verdicts, Verdict::kUsed), kFewestForNoise)) {
    const std::vector<Residual> now = residuals();
    estimate_noise(now);
    reject_control_blunders(now);
    return solve();
  }
  std::vector<double> periods_s;
  for (std::size_t i = 1; i < fixes.size(); ++i)
    periods_s.push_back(to_seconds(fixes[i].time_ns - fixes[i - 1].time_ns));
  const double cautious_count = std::max(1.0, kCautiousS / quantile(periods_s));
  // Drift and wander look alike at first, so the residuals' correlation does not count yet. What
  // stays once the path has given way is the fixes'.
  for (int round = 0; round < kMostCautiousRounds && judge_again(); ++round) {
    std::vector<double> shares(fixes.size());
    for (std::size_t i = 0; i < fixes.size(); ++i) {
      if (is_candidate(placing_.verdicts[i]))
        shares[i] = kHalfWeightSigmas2 / (kHalfWeightSigmas2 + sigmas2_[i]);
    }
    solve_with(shares, cautious_count);
  }
  settle_firmly();
  expects_wander_ = noise_.is_wandering;
  if (expects_wander_) settle_firmly();
}

void WeighedFixes::settle_firmly() {
  slack_ = 1;
  for (int round = 0; (judge_again() || round == 0) && round < kMostFirmRounds; ++round) solve();
}

Eigen::Vector3d WeighedFixes::weights_of(std::size_t fix, std::optional<double> correlation) const {
  const Eigen::Vector3d counts =
      correlation ? Eigen::Vector3d::Constant(*correlation).eval() : noise_.correlations[fix];
  Eigen::Vector3d weights =
      noise_.sigmas_m[fix].cwiseProduct(slack_ * counts.cwiseSqrt()).cwiseInverse();
  if (!placing_.fixes[fix].has_height) weights.z() = 0;
  return weights;
}

void WeighedFixes::solve() {
  std::vector<double> shares;
  shares.reserve(placing_.verdicts.size());
  for (const Verdict verdict : placing_.verdicts)
    shares.push_back(verdict == Verdict::kUsed ? 1 : 0);
  solve_with(shares, std::nullopt);
}

void WeighedFixes::solve_with(std::span<const double> shares, std::optional<double> correlation) {
  constexpr double kSlackFactor = 3;
  constexpr double kMostSlack = 1e4;
  while (true) {
    view_.graph.remove(std::exchange(factors_, {}));
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] == 0) continue;
      const Fix& fix = placing_.fixes[i];
      const Eigen::Vector3d weights = std::sqrt(shares[i]) * weights_of(i, correlation);
      factors_.push_back(
          &view_.graph.add<FixFactor>(receiver_, passage_of(fix), fix.position, weights));
    }
    view_.graph.solve(kIterationsPerRound, view_.checkpoint);
    // A path that has far to turn is bent on the way.
    if (strain_.is_torn()) view_.graph.solve(kMostIterations, view_.checkpoint);
    if (!strain_.is_torn()) return;
    strain_.undo();
    if (slack_ > kMostSlack) return;
    slack_ *= kSlackFactor;
  }
}

}  // namespace rvoxel::gnss
