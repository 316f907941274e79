#include "refine/hindsight.hpp"

#include <algorithm>
#include <cmath>

#include "core/time.hpp"
#include "refine/retrack.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {
namespace {

// The usual drift, as a random walk: 0.3 m and 0.3° after 100 m.
constexpr double kWalkMPerRootM = 0.03;
constexpr double kWalkRadPerRootM = 5e-4;
constexpr double kShortestStepM = 0.01;

// Without a scan to tell, the sensor may have turned anywhere, and changed its speed by this much.
constexpr double kGuessSigmaRad = 1;
constexpr double kGuessSigmaMS = 3;

Link odometry_link(std::span<const Keyframe> keyframes, std::size_t from, std::size_t to,
                   bool is_guess) {
  const ScanResult& a = keyframes[from].odometry;
  const ScanResult& b = keyframes[to].odometry;
  const Pose step = a.T_world_lidar.inverse() * b.T_world_lidar;
  const double length_m = step.translation().norm();
  const double root_m = std::sqrt(std::max(length_m, kShortestStepM));
  const Matrix6d turn = along_axes(a.T_world_lidar.linear());
  Matrix6d covariance = turn.transpose() * (a.covariance + b.covariance) * turn +
                        isotropic_covariance(kWalkRadPerRootM * root_m, kWalkMPerRootM * root_m);
  if (is_guess) {
    covariance += isotropic_covariance(
        kGuessSigmaRad, kGuessSigmaMS * to_seconds(b.time_ns - a.time_ns) + length_m);
  }
  return {from, to, {step, covariance}, is_guess ? Link::Kind::kGuess : Link::Kind::kOdometry};
}

/// One earlier scan is often too sparse to bear out a step. A few together mostly do, at a tenth of
/// the cost of a search.
bool is_peak_on_earlier(std::span<const Keyframe> keyframes, std::size_t k) {
  constexpr std::size_t kEarlierKeyframes = 4;
  constexpr std::size_t kCheckedPoints = 2000;
  constexpr double kLeadSigmas = 3.5;
  const ScanResult& scan = keyframes[k].odometry;
  std::vector<places::View> views;
  for (std::size_t i = k - std::min(k, kEarlierKeyframes); i < k; ++i) {
    if (!is_tracked_between(keyframes, i, k)) continue;
    views.push_back(
        {&keyframes[i].points, scan.T_world_lidar.inverse() * keyframes[i].odometry.T_world_lidar});
  }
  places::SurfelGrid map = places::local_map(views, scan.voxel_size_m);
  return !keyframes[k].follows_pause &&
         places::is_peak(
             places::bare_surfels(keyframes[k].points, scan.voxel_size_m, kCheckedPoints), map,
             Pose::Identity(), kLeadSigmas);
}

class Review {
 public:
  Review(const Journey& journey, const std::vector<bool>& is_contradicted,
         const Checkpoint& checkpoint)
      : keyframes_(journey.keyframes),
        is_contradicted_(is_contradicted),
        is_doubted_(is_contradicted),
        sure_(keyframes_.size()) {
    for (std::size_t k = 1; k < keyframes_.size(); ++k)
      is_doubted_[k] = is_doubted_[k] || !is_good(k - 1) || !is_good(k);
    std::vector<bool> is_suspect;
    in_batches(
        keyframes_.size(), checkpoint,
        [&](std::size_t k) -> int {
          return k > 0 && (is_doubted_[k] ||
                           !(journey.is_confirmed[k] || is_peak_on_earlier(keyframes_, k)));
        },
        [&](int is_open) { is_suspect.push_back(is_open != 0); });
    ahead_ = retrack(keyframes_, is_suspect, false, checkpoint);
    back_ = retrack(keyframes_, unsolved_stretches(), true, checkpoint);
    for (std::size_t k = 1; k < keyframes_.size(); ++k)
      reconcile(ahead_[k], back_[k - 1], is_doubted_[k], keyframes_[k].odometry.voxel_size_m);
  }

  Hindsight result() {
    std::vector<Link> links;
    std::size_t last_on_map = 0;
    for (std::size_t k = 1; k < keyframes_.size(); ++k) {
      add_registered(ahead_[k], k, links);
      add_registered(back_[k - 1], k, links);
      const bool is_tracked = is_tracked_between(keyframes_, k - 1, k);
      links.push_back(odometry_link(keyframes_, k - 1, k, !is_tracked || is_refuted(k)));
      if (!is_doubted_[k] && links.back().kind != Link::Kind::kGuess) sure_.join(k - 1, k);
      // The odometry goes on in its map after a lost scan, as if that had not been.
      if (!is_tracked && is_tracked_between(keyframes_, last_on_map, k)) {
        links.push_back(odometry_link(keyframes_, last_on_map, k, is_refuted(k)));
      }
      if (is_tracked_between(keyframes_, k, k)) last_on_map = k;
    }
    span_spikes(links);
    Hindsight hindsight = {Path(keyframes_.size(), std::move(links)), {}};
    for (std::size_t k = 0; k < keyframes_.size(); ++k)
      hindsight.standings.push_back(standing_of(k));
    return hindsight;
  }

 private:
  using Verdict = Retracked::Verdict;

  bool is_good(std::size_t k) const { return keyframes_[k].odometry.tracking == Tracking::kGood; }

  /// Whether the scans contradict the odometry's step to a keyframe.
  bool is_refuted(std::size_t k) const {
    if (k == 0 || k >= keyframes_.size()) return false;
    const Retracked& ahead = ahead_[k];
    const Retracked& back = back_[k - 1];
    // A scan that enters a new room fits nothing from one side only.
    const bool fits_nowhere = ahead.verdict == Verdict::kUnplaced &&
                              back.verdict == Verdict::kUnplaced && !keyframes_[k].points.empty() &&
                              !keyframes_[k - 1].points.empty();
    return ahead.moves() || back.moves() || fits_nowhere;
  }

  /// The runs of suspect steps in which the forward pass has changed anything or left it open.
  std::vector<bool> unsolved_stretches() const {
    std::vector<bool> is_suspect(ahead_.size());
    for (std::size_t begin = 1; begin < is_suspect.size();) {
      std::size_t end = begin;
      bool is_solved = true;
      for (; end < ahead_.size() && ahead_[end].verdict != Verdict::kUntried; ++end) {
        is_solved = is_solved && ahead_[end].verdict == Verdict::kClear && !ahead_[end].moves();
      }
      for (; begin < end; ++begin) is_suspect[begin] = !is_solved;
      ++begin;
    }
    return is_suspect;
  }

  void add_registered(const Retracked& found, std::size_t step, std::vector<Link>& links) {
    if (!found.link) return;
    const Link& link = *found.link;
    if (found.verdict == Verdict::kClear) sure_.join(link.from, link.to);
    bool is_near_slip = false;
    for (std::size_t k = step - std::min(step, kStepsNearSlip); k <= step + kStepsNearSlip; ++k) {
      is_near_slip = is_near_slip || is_refuted(k);
    }
    const bool is_misled = keyframes_[step].odometry.doubt == Doubt::kImuConflict;
    if (is_near_slip || is_misled || is_contradicted_[step] || link.to - link.from > 1 ||
        !is_tracked_between(keyframes_, link.from, link.to)) {
      links.push_back(link);
    } else if (is_doubted_[step]) {
      // The odometry is borne out, and its step is the more exact one.
      links.push_back(link);
      links.back().T_from_to.pose =
          odometry_link(keyframes_, link.from, link.to, false).T_from_to.pose;
    }
  }

  /// The keyframes at the ends of each run of tried steps in which one was changed.
  std::vector<std::array<std::size_t, 2>> changed_stretches() const {
    const auto was_tried = [&](std::size_t k) {
      return k < ahead_.size() &&
             (ahead_[k].verdict != Verdict::kUntried || back_[k - 1].verdict != Verdict::kUntried);
    };
    std::vector<std::array<std::size_t, 2>> stretches;
    for (std::size_t k = 1; k < ahead_.size(); ++k) {
      const std::size_t from = k - 1;
      bool is_changed = false;
      for (; was_tried(k); ++k) is_changed = is_changed || is_refuted(k);
      if (is_changed) stretches.push_back({from, k - 1});
    }
    return stretches;
  }

  /// Where the odometry only strayed and came back, its map has tied the two ends of the stretch
  /// better than the chain of steps between them does.
  void span_spikes(std::vector<Link>& links) {
    constexpr double kSameRad = 6 * kRadPerDeg;
    constexpr double kSameVoxels = 0.15;
    constexpr double kSameVoxelsInDoubt = 0.5;  // Where the chain itself is not beyond doubt.
    // The shift is surer than a registered step's, so the path follows this link. The turn is not,
    // and is left to the adjustment.
    constexpr double kSigmaRad = 1 * kRadPerDeg;
    constexpr double kSigmaVoxels = 1.0 / 80;
    const Path mended(keyframes_.size(), links);
    for (const auto [from, to] : changed_stretches()) {
      if (to - from < 2 || !is_tracked_between(keyframes_, from, to) ||
          mended.piece_of(from) != mended.piece_of(to))
        continue;
      Link span = odometry_link(keyframes_, from, to, false);
      const Vector6d apart =
          minus(mended.poses()[from].inverse() * mended.poses()[to], span.T_from_to.pose);
      const double voxel_m = keyframes_[to].odometry.voxel_size_m;
      const double same_voxels =
          sure_.first_of(from) == sure_.first_of(to) ? kSameVoxels : kSameVoxelsInDoubt;
      if (apart.head<3>().norm() > kSameRad || apart.tail<3>().norm() > same_voxels * voxel_m)
        continue;
      span.T_from_to.covariance = isotropic_covariance(kSigmaRad, kSigmaVoxels * voxel_m);
      span.kind = Link::Kind::kRegistered;
      links.push_back(span);
    }
  }

  Standing standing_of(std::size_t k) {
    const ScanResult& scan = keyframes_[k].odometry;
    const Standing of_odometry = {scan.tracking, scan.doubt};
    if (k == 0 || scan.doubt == Doubt::kImuConflict) return of_odometry;
    if (sure_.first_of(k) < k) return {.is_placed_again = !is_good(k) || ahead_[k].moves()};
    if (ahead_[k].link || back_[k - 1].link) return {Tracking::kDegraded, Doubt::kAmbiguous, true};
    return is_refuted(k) ? Standing{Tracking::kLost, Doubt::kPoorFit} : of_odometry;
  }

  std::span<const Keyframe> keyframes_;
  // For the step to each keyframe.
  std::vector<bool> is_contradicted_;
  std::vector<bool> is_doubted_;
  std::vector<Retracked> ahead_;
  std::vector<Retracked> back_;
  Groups sure_;  ///< By the links that are beyond doubt.
};

}  // namespace

Hindsight look_back(const Journey& journey, const std::vector<bool>& is_contradicted,
                    const Checkpoint& checkpoint) {
  return Review(journey, is_contradicted, checkpoint).result();
}

}  // namespace rvoxel::refine
