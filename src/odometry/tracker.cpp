#include "odometry/tracker.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "estimation/pose_search.hpp"

namespace rvoxel {
namespace {

using estimation::Candidate;
using estimation::Fit;
using estimation::kWidestBasin;
using estimation::PoseSearch;

// When to search, and how far. These are shares of the usual score.
constexpr double kNearSearchShare = 0.85;
constexpr double kFarSearchShare = 0.7;
constexpr double kFullSearchShare = 0.5;
// The usual score follows a slow decline, as when drift leads the path beside an old part of the
// map. So the score is also held against its peak.
constexpr double kFadedShare = 0.75;
// Below this score the map is young or the scan sparse, and a wrong pose fits as well as is usual.
constexpr double kWeakScore = 0.25;
// A prediction whose deviation is so many basins wide, as after a pause, says next to nothing.
constexpr double kVagueBasins = 3;
// What stands in for the usual figures at a map's second scan.
constexpr double kFirstScore = 0.35;
constexpr double kFirstAgreement = 0.45;

// One pose is clearly better than another if its log posterior leads by this: odds of 20 to 1.
constexpr double kClearLead = 3;

// When to doubt.
constexpr double kLeastEvidence = 0.07;      // A sparse scan of a young map still has 0.1.
constexpr double kLeastEvidencePoints = 20;  // A search lays fewer on some planes by chance.
constexpr double kLeastInlierShare = 0.25;   // Below it, steps of real scans are often wrong.
// A new view lowers the score alone. A wrong pose lowers the agreement as well.
constexpr double kPoorScoreShare = 0.65;
constexpr double kPoorAgreementShare = 0.75;
constexpr double kLostAgreementShare = 0.45;
constexpr double kLeastConditioning = 0.004;  // Some eight points of a usual scan.
constexpr double kLeapM = 0.3;
constexpr double kMostUnexplainedMS2 = 0.5;  // Twice the most that a sound IMU has shown.

// A doubtful scan would leave a ghost in the map. But a map that takes no scans falls behind the
// view, so after this many in a row it takes an ambiguous scan, or starts anew from a lost one.
constexpr int kMostUnmappedScans = 2;

// Whether more of a scan's points are inliers at its pose than at a clearly wrong one. Dust, snow
// or spray fill the map with small planes, and points find those anywhere.
bool beats_chance(const estimation::IteratedUpdate& update, const Estimate& estimate) {
  if (!estimate.pose().matrix().allFinite()) return false;
  Vector6d wrong;
  wrong.head<3>().setConstant(3 * kRadPerDeg);
  wrong.tail<3>().setConstant(update.voxel_size_m() / 6);
  const Fit chance(update.residuals_at(estimate.points.sample(2 * map::kBatchSize),
                                       plus(estimate.pose(), wrong)));
  const double evidence = estimate.fit.inlier_share - chance.inlier_share;
  return evidence >= kLeastEvidence &&
         evidence * static_cast<double>(estimate.points.size()) >= kLeastEvidencePoints;
}

bool is_poor(const Fit& fit, double usual_score, double usual_agreement) {
  return fit.inlier_share < kLeastInlierShare ||
         (fit.score < kPoorScoreShare * usual_score &&
          fit.agreement < kPoorAgreementShare * usual_agreement);
}

// Whether the pose lies further from each guess than the recent steps' errors explain.
bool is_leap(const Pose& pose, const estimation::MotionPrior& prior) {
  const PoseBelief& steadiest = prior.guesses.back();
  const double slack_m = 3 * estimation::largest_sigmas(steadiest.covariance).m;
  return estimation::distance(pose, prior.prediction().pose).m > kLeapM &&
         estimation::distance(pose, steadiest.pose).m > kLeapM + slack_m;
}

// Where little fixes a direction, the best of many starts fits better by chance alone, so the first
// pose yields only to a clear lead. Returns whether the pose that is taken clearly leads the rest.
bool take_clear_winner(const PoseSearch& search, ScanFitter& fitter, Decision& decision) {
  const bool overruled = search.best().log_posterior > search.first().log_posterior + kClearLead;
  const Candidate& chosen = overruled ? search.best() : search.first();
  if (overruled) {
    decision.recovered = PoseSearch::are_distinct(chosen.pose, search.first().pose);
    decision.estimate = fitter.fit_from(chosen.pose);
  }
  const std::optional<Candidate> rival = search.rival(chosen.pose);
  if (!rival || chosen.log_posterior - rival->log_posterior >= kClearLead) return true;
  decision.alternative = minus(rival->pose, chosen.pose);
  return false;
}

}  // namespace

Decision Tracker::decide(ScanFitter& fitter, const estimation::MotionPrior& prior) const {
  using enum PoseSearch::Round;
  const estimation::IteratedUpdate& update = fitter.update();
  const PoseBelief& predicted = prior.prediction();
  const Usual usual = usual_.value_or(Usual{kFirstScore, kFirstAgreement});

  // 1. Register the scan from the prediction.
  Decision decision = {fitter.fit_from_prediction()};
  Estimate& estimate = decision.estimate;

  // 2. If that may have been the wrong place to start from, weigh other poses against it.
  const double first_score = estimate.fit.score;
  const double sigma_m = estimation::largest_sigmas(predicted.covariance).m;
  const bool far = !usual_ || sigma_m > kVagueBasins * kWidestBasin.m ||
                   first_score < kFadedShare * usual.peak_score;
  const bool near = sigma_m > kWidestBasin.m ||
                    first_score < std::max(kNearSearchShare * usual.score, kWeakScore);
  bool ambiguous = false;
  if ((far || near) && (options_.recovery || !usual_)) {
    const Stopwatch watch;
    PoseSearch search(update, estimate.points, prior, estimate.pose());
    // The search scores under a narrower gate than the filter, which costs every pose about alike.
    const double handicap = std::max(first_score - search.first().fit.score, 0.0);
    const auto best_is_below = [&](double share) {
      return search.best().fit.score + handicap < share * usual.score;
    };
    search.run(kNear);
    decision.searched_far = far || best_is_below(kFarSearchShare);
    if (decision.searched_far) search.run(kFar);
    // The last round is too slow for every scan of a long dust cloud.
    if (best_is_below(kFullSearchShare) && unmapped_in_a_row_ <= kMostUnmappedScans) {
      search.run(kAny);
    }
    decision.search_ms = watch.elapsed_ms();
    ambiguous = !take_clear_winner(search, fitter, decision);
  }

  // 3. Judge the result.
  const Fit& fit = estimate.fit;
  const bool lost =
      fit.agreement < kLostAgreementShare * usual.agreement || !beats_chance(update, estimate);
  if (lost || is_poor(fit, usual.score, usual.agreement)) {
    decision.doubt = Doubt::kPoorFit;
  } else if (fit.conditioning < std::max(kLeastConditioning, update.min_conditioning())) {
    decision.doubt = Doubt::kOpenDirection;
  } else if (ambiguous) {
    decision.doubt = Doubt::kAmbiguous;
  } else if (is_leap(estimate.pose(), prior)) {
    decision.doubt = Doubt::kLeap;
    decision.alternative = minus(predicted.pose, estimate.pose());
  } else if (update.prior_may_be_calm() &&
             estimate.motion->unexplained_acceleration_m_s2() > kMostUnexplainedMS2) {
    // At the paper's noise the biases take up the poses' errors, so a conflict tells nothing.
    decision.doubt = Doubt::kImuConflict;
  }
  if (decision.doubt != Doubt::kNone) decision.state = Tracking::kDegraded;
  if (lost) decision.state = Tracking::kLost;

  // 4. Keep a scan out of the map while its place is in doubt. A poor fit alone does not, as it
  // mostly means a new view, which the map needs.
  const bool overdue = unmapped_in_a_row_ % (kMostUnmappedScans + 1) == kMostUnmappedScans;
  decision.enters_map = !lost && (!ambiguous || overdue || decision.doubt == Doubt::kOpenDirection);
  decision.restarts_map = lost && overdue;
  return decision;
}

void Tracker::learn(const Decision& decision) {
  constexpr double kLearningRate = 0.25;
  unmapped_in_a_row_ = decision.enters_map ? 0 : unmapped_in_a_row_ + 1;
  if (decision.state == Tracking::kLost) return;
  const Fit& fit = decision.estimate.fit;
  Usual& usual = usual_ ? *usual_ : usual_.emplace(Usual{fit.score, fit.agreement});
  usual.score += kLearningRate * (fit.score - usual.score);
  usual.agreement += kLearningRate * (fit.agreement - usual.agreement);
  usual.peak_score = decision.searched_far ? fit.score : std::max(usual.peak_score, usual.score);
}

}  // namespace rvoxel
