#include "odometry/tracker.hpp"

#include <algorithm>
#include <limits>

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

// The share of a scan's points that are inliers at its pose, less the share at a clearly wrong one.
// Dust, snow or spray fill the map with small planes, and points find those anywhere.
double evidence(const estimation::IteratedUpdate& update, const Estimate& estimate) {
  Vector6d wrong;
  wrong.head<3>().setConstant(3 * kRadPerDeg);
  wrong.tail<3>().setConstant(update.voxel_size_m() / 6);
  const Fit chance(update.residuals_at(estimate.points.sample(2 * map::kBatchSize),
                                       plus(estimate.pose(), wrong)));
  return estimate.fit.inlier_share - chance.inlier_share;
}

// Whether the pose lies further from each guess than the recent steps' errors explain.
bool is_leap(const Pose& pose, const estimation::MotionPrior& prior) {
  const PoseBelief& steadiest = prior.guesses.back();
  const double slack_m = 3 * estimation::largest_sigmas(steadiest.covariance).m;
  return estimation::distance(pose, prior.prediction().pose).m > kLeapM &&
         estimation::distance(pose, steadiest.pose).m > kLeapM + slack_m;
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
  double lead = std::numeric_limits<double>::infinity();
  if ((far || near) && (options_.recovery || !usual_)) {
    const Stopwatch watch;
    PoseSearch search(update, estimate.points, prior, estimate.pose());
    const auto best_is_below = [&](double share) {
      return first_score + search.best().fit.score - search.first().fit.score < share * usual.score;
    };
    search.run(kNear);
    decision.searched_far = far || best_is_below(kFarSearchShare);
    if (decision.searched_far) search.run(kFar);
    // The last round is too slow for every scan of a long dust cloud.
    if (best_is_below(kFullSearchShare) && unmapped_in_a_row_ <= kMostUnmappedScans) {
      search.run(kAny);
    }
    decision.search_ms = watch.elapsed_ms();

    // Where little fixes a direction, the best of many starts fits better by chance alone.
    const bool overruled = search.best().log_posterior > search.first().log_posterior + kClearLead;
    const Candidate& chosen = overruled ? search.best() : search.first();
    if (const std::optional<Candidate> rival = search.rival(chosen.pose)) {
      lead = chosen.log_posterior - rival->log_posterior;
      if (lead < kClearLead) decision.alternative = minus(rival->pose, chosen.pose);
    }
    if (overruled) {
      decision.recovered = PoseSearch::are_distinct(chosen.pose, estimate.pose());
      estimate = fitter.fit_from(chosen.pose);
    }
  }

  // 3. Judge the result.
  const Fit& fit = estimate.fit;
  const bool poor = fit.score < kPoorScoreShare * usual.score &&
                    fit.agreement < kPoorAgreementShare * usual.agreement;
  const bool ambiguous = lead < kClearLead;
  const bool lost = !estimate.pose().matrix().allFinite() ||
                    fit.agreement < kLostAgreementShare * usual.agreement ||
                    evidence(update, estimate) <
                        std::max(kLeastEvidence, kLeastEvidencePoints /
                                                     static_cast<double>(estimate.points.size()));
  if (lost || poor || fit.inlier_share < kLeastInlierShare) {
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
  if (decision.doubt != Doubt::kNone) decision.state = lost ? Tracking::kLost : Tracking::kDegraded;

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
