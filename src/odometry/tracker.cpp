#include "odometry/tracker.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "core/point_sums.hpp"
#include "core/time.hpp"

namespace rvoxel {
namespace {

using estimation::Hypothesis;
using estimation::PoseSearch;

// One pose is clearly better than another if its log posterior leads by this: odds of 20 to 1.
constexpr double kClearLead = 3;

// When to doubt a scan that has no clear peak. A new view lowers the share of its points that lie
// on planes, and a wrong pose lowers their agreement with the mapped places as well.
constexpr double kLeastInlierShare = 0.25;  // Below it, steps of real scans are often wrong.
constexpr double kPoorAgreementShare = 0.75;
constexpr double kLostAgreementShare = 0.35;
constexpr double kLeastConditioning = 0.004;  // Some eight points of a usual scan.
constexpr double kLeapM = 0.3;
// A scan is lost if even its highest peak is below the first of these, and has an open direction if
// its lowest is below the second. Scans that stand need more, as the rings that the beams draw on
// the ground move with the sensor, and make a peak of their own.
constexpr double kLostSigmas = 6;
constexpr double kWeakSigmas = 5.6;
constexpr double kWeakStandingSigmas = 10.5;
// After a long pause the pose may lie beyond every start of the search.
constexpr double kSearchedCells = 12;

// A scan fits as usual from this share on.
constexpr double kUsualAgreementShare = 0.85;

// The higher the last peak, the more such scans in a row go unchecked.
constexpr double kSigmasPerUncheckedScan = 4;
constexpr double kMostUncheckedScans = 7;
constexpr double kMostRoutineTurnErrorRad = 2.5 * kRadPerDeg;

// The search widens while the best pose has less than these shares of the usual evidence.
constexpr double kNearShare = 0.9;
constexpr double kFarShare = 0.88;
constexpr double kAnyShare = 0.7;
constexpr double kLeastFirstLogLikelihood = 42;  // For the last round, until there is a usual.

// A doubtful scan would leave a ghost in the map. But a map that takes no scans falls behind the
// view, so after this many in a row it takes an ambiguous scan, or starts anew from a lost one.
constexpr int kMostUnmappedScans = 2;
// An IMU bridges about a second, so it can wait for dust to clear before the map is given up.
constexpr int kMostBridgedScans = 8;

// Equal bays have a clear peak each, which such a prediction cannot tell apart.
bool is_vague(const PoseBelief& predicted) {
  return estimation::largest_sigmas(predicted.covariance).m > estimation::kWidestBasin.m;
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
bool take_clear_winner(const PoseSearch& search, const ScanFitter& fitter, Decision& decision) {
  const bool overruled = search.best().log_posterior > search.first().log_posterior + kClearLead;
  const Hypothesis& chosen = overruled ? search.best() : search.first();
  decision.evidence = chosen.evidence;
  if (overruled) {
    decision.recovered = PoseSearch::are_distinct(chosen.pose, search.first().pose);
    decision.fitted = fitter.fit_from(chosen.pose);
  }
  const std::optional<Hypothesis> rival = search.rival(chosen.pose);
  if (!rival || chosen.log_posterior - rival->log_posterior >= kClearLead) return true;
  decision.alternative = minus(rival->pose, chosen.pose);
  return false;
}

void find_weakest_direction(Decision& decision) {
  const Eigen::Matrix3d& normals = decision.fitted.registration.residuals.normals;
  if (!(normals.trace() > 0)) return;
  const PlaneFit spread = PointSums{normals.trace(), Eigen::Vector3d::Zero(), normals}.fit();
  decision.conditioning = spread.variances_m2[0];
  decision.weakest_direction = spread.normal();
}

}  // namespace

void Tracker::start(const Cloud& scan, const Pose& pose, double voxel_size_m) {
  usual_.reset();
  recent_.clear();
  recent_.add(scan, pose, voxel_size_m);
}

Decision Tracker::decide(const ScanFitter& fitter, const estimation::MotionPrior& prior) {
  // 1. Register the scan from the prediction.
  Decision decision = {fitter.fit_from_prediction()};
  const FittedScan& fitted = decision.fitted;
  if (!fitted.pose().matrix().allFinite()) {
    return {.fitted = std::move(decision.fitted),
            .state = Tracking::kLost,
            .doubt = Doubt::kPoorFit,
            .keeps_prediction = true,
            .enters_map = false};
  }

  // 2. Hold that pose against the recent scans, and search if they do not confirm it.
  decision.evidence = last_evidence_;
  decision.is_checked = !is_routine(fitted, prior);
  const bool ambiguous = decision.is_checked && !check(fitter, prior, decision);

  // 3. Judge the result.
  find_weakest_direction(decision);
  judge(fitter.update(), prior, ambiguous, decision);
  const bool lost = decision.state == Tracking::kLost;
  if (!options_.rejection) return decision;

  // 4. Keep a scan out of the map while its place is in doubt. A poor fit alone does not, as it
  // mostly means a new view, which the map needs.
  const bool overdue = unmapped_in_a_row_ % (kMostUnmappedScans + 1) == kMostUnmappedScans;
  decision.keeps_prediction = lost;
  decision.enters_map = !lost && (!ambiguous || overdue || decision.doubt == Doubt::kOpenDirection);
  decision.restarts_map =
      lost && overdue && (!prior.inertial || unmapped_in_a_row_ >= kMostBridgedScans);
  return decision;
}

// Moves the scan if the search finds a better pose. Returns whether the pose has no rival.
bool Tracker::check(const ScanFitter& fitter, const estimation::MotionPrior& prior,
                    Decision& decision) {
  const Stopwatch watch;
  const Pose by_planes = decision.fitted.pose();
  const bool fits_well = fits_as_usual(decision.fitted);
  PoseSearch search(recent_, fitter.update(), decision.fitted.points, prior, by_planes);
  // An IMU's prediction that the planes bear out starts a search only if it is vague, and yields
  // only to a pose beyond doubt. Lower peaks may be the beams' own rings.
  const bool is_held = prior.inertial && fits_well;
  if (!usual_ || (options_.recovery && (!is_held || is_vague(prior.prediction()))))
    widen(search, prior.prediction(), fits_well);
  decision.search_ms = watch.elapsed_ms();
  decision.evidence = search.first().evidence;
  const bool is_unrivalled = (is_held && !search.best().evidence.is_beyond_doubt()) ||
                             take_clear_winner(search, fitter, decision);
  if (options_.recovery && usual_) rejoin_old_map(fitter, by_planes, decision);
  return is_unrivalled;
}

bool Tracker::fits_as_usual(const FittedScan& fitted) const {
  return usual_ && fitted.registration.agreement() >= kUsualAgreementShare * usual_->agreement;
}

// Where the last check left no doubt, and the scan is where it was expected, the next check can
// wait. Planes that fix little confirm a wrong prediction too, so the recent ones must have been
// good.
bool Tracker::is_routine(const FittedScan& fitted, const estimation::MotionPrior& prior) const {
  const double unchecked = last_evidence_.peak_sigmas.minCoeff() / kSigmasPerUncheckedScan;
  return last_evidence_.is_beyond_doubt() &&
         unchecked_in_a_row_ + 1 <= std::min(unchecked, kMostUncheckedScans) &&
         fits_as_usual(fitted) && !is_vague(prior.prediction()) &&
         estimation::largest_sigmas(prior.guesses.back().covariance).rad <
             kMostRoutineTurnErrorRad &&
         !PoseSearch::are_distinct(fitted.pose(), prior.prediction().pose);
}

bool Tracker::has_weak_peak(const Decision& decision, const estimation::MotionPrior& prior) const {
  const bool seems_to_stand =
      !prior.inertial &&
      estimation::distance(decision.fitted.pose(), prior.previous).m < recent_.cell_m() / 5;
  // The motion bridges a scan or two that fix too little, and an IMU a few more.
  const double now = decision.evidence.peak_sigmas.minCoeff();
  const double usual = std::max(now, usual_ ? usual_->weakest_sigmas : 0);
  return std::lerp(now, usual, prior.inertial ? 1 : 0.25) <
         (seems_to_stand ? kWeakStandingSigmas : kWeakSigmas);
}

void Tracker::judge(const estimation::IteratedUpdate& update, const estimation::MotionPrior& prior,
                    bool has_rival, Decision& decision) const {
  const FittedScan& fitted = decision.fitted;
  const Eigen::Array3d& peak_sigmas = decision.evidence.peak_sigmas;
  const bool clear = decision.evidence.is_clear();
  const double agreement = usual_ ? fitted.registration.agreement() / usual_->agreement : 1;
  const bool lost =
      peak_sigmas.maxCoeff() < kLostSigmas || (!clear && agreement < kLostAgreementShare);
  const bool fits_poorly = !clear && (fitted.registration.inlier_share() < kLeastInlierShare ||
                                      agreement < kPoorAgreementShare);
  const bool is_beyond_search =
      usual_ && estimation::largest_sigmas(prior.guesses.back().covariance).m >
                    kSearchedCells * recent_.cell_m();
  const bool is_open =
      decision.conditioning < std::max(kLeastConditioning, update.min_conditioning());

  if (lost || fits_poorly) {
    decision.doubt = Doubt::kPoorFit;
  } else if (!is_open && (has_rival || is_beyond_search)) {
    decision.doubt = Doubt::kAmbiguous;
  } else if (is_open || has_weak_peak(decision, prior)) {
    decision.doubt = Doubt::kOpenDirection;
  } else if (decision.T_old_recent && decision.alternative.tail<3>().norm() > kLeapM) {
    decision.doubt = Doubt::kLeap;
  } else if (is_leap(fitted.pose(), prior)) {
    decision.doubt = Doubt::kLeap;
    decision.alternative = minus(prior.prediction().pose, fitted.pose());
  } else if (update.prior_may_be_narrow() && fitted.motion->contradicts_scans()) {
    // At the paper's noise the biases take up the poses' errors, so a conflict tells nothing.
    decision.doubt = Doubt::kImuConflict;
  }
  if (decision.doubt != Doubt::kNone) decision.state = lost ? Tracking::kLost : Tracking::kDegraded;
}

// Where drift has led the path beside an old part of the map, the recent scans hold it there, and
// ever fewer points agree with the planes. It is then put back, if the planes fit far better
// nearby.
void Tracker::rejoin_old_map(const ScanFitter& fitter, const Pose& by_planes,
                             Decision& decision) const {
  constexpr double kFadedShare = 0.75;
  constexpr double kFarBetter = 1.3;
  const Pose here = decision.fitted.pose();
  decision.sought_old_map =
      decision.fitted.registration.agreement() < kFadedShare * usual_->peak_agreement;
  std::vector<Pose> poses = {by_planes};
  if (!decision.sought_old_map && by_planes.isApprox(here)) return;
  for (int axis = 0; axis < 3 && decision.sought_old_map; ++axis) {
    for (const double steps : {-3, -2, -1, 1, 2, 3})
      poses.push_back(here * Eigen::Translation3d(steps * 1.5 * estimation::kWidestBasin.m *
                                                  Eigen::Vector3d::Unit(axis)));
  }
  if (decision.sought_old_map) poses.push_back(here);
  const estimation::IteratedUpdate& update = fitter.update();
  const Cloud few = decision.fitted.points.sample(estimation::kAlignmentPoints / 2);
  const Cloud many = decision.fitted.points.sample(2 * estimation::kAlignmentPoints);
  const Matrix6d spread = isotropic_covariance(2 * kRadPerDeg, estimation::kWidestBasin.m / 2);
  std::vector<double> scores(poses.size());
  tbb::parallel_for(std::size_t{0}, poses.size(), [&](std::size_t i) {
    if (i > 0) poses[i] = update.align(few, {poses[i], spread});
    scores[i] = update.score(many, poses[i]);
  });
  const auto best = std::ranges::max_element(scores);
  if (*best < kFarBetter * update.score(many, here) || !decision.evidence.is_clear()) return;
  decision.fitted = fitter.fit_from(poses[best - scores.begin()], true);
  decision.T_old_recent = decision.fitted.pose() * here.inverse();
  decision.recovered = true;
  decision.alternative = minus(here, decision.fitted.pose());
}

// A clear peak ends the search. Otherwise each round follows if the best pose has less than its
// share of the usual evidence, so that a tunnel is not searched all through at every scan.
void Tracker::widen(PoseSearch& search, const PoseBelief& predicted, bool fits_well) const {
  using enum PoseSearch::Round;
  const auto is_below = [&](double share) {
    const estimation::Evidence& best = search.best().evidence;
    return !best.is_beyond_doubt() &&
           (!usual_ || best.log_likelihood() < share * usual_->log_likelihood);
  };
  const bool is_unclear = !search.first().evidence.is_clear();
  if (is_unclear || !fits_well) search.run(kHere);
  if (is_unclear || is_vague(predicted) || is_below(kNearShare)) search.run(kLine);
  // A peak shows only that no shift fits better. A wrong turn shows in the fit to the planes.
  const bool is_suspect =
      !search.best().evidence.is_beyond_doubt() &&
      (!fits_well ||
       estimation::distance(search.best().pose, predicted.pose).m > estimation::kWidestBasin.m);
  if (is_suspect || is_below(kNearShare)) search.run(kNear);
  if (is_below(kFarShare)) search.run(kFar);
  // The last round is too slow for every scan of a long dust cloud.
  if ((usual_ ? is_below(kAnyShare)
              : search.best().evidence.log_likelihood() < kLeastFirstLogLikelihood) &&
      unmapped_in_a_row_ <= kMostUnmappedScans)
    search.run(kAny);
  search.finish();
}

void Tracker::learn(const Decision& decision, double voxel_size_m) {
  constexpr double kLearningRate = 0.25;
  unmapped_in_a_row_ = decision.enters_map ? 0 : unmapped_in_a_row_ + 1;
  if (decision.T_old_recent) recent_.move(*decision.T_old_recent);
  unchecked_in_a_row_ = decision.is_checked ? 0 : unchecked_in_a_row_ + 1;
  last_evidence_ = decision.state == Tracking::kGood ? decision.evidence : estimation::Evidence();
  if (decision.enters_map && decision.is_checked)
    recent_.add(decision.fitted.points, decision.fitted.pose(), voxel_size_m);
  if (decision.keeps_prediction) return;
  const Usual now = {decision.evidence.log_likelihood(), decision.fitted.registration.agreement(),
                     decision.evidence.peak_sigmas.minCoeff()};
  Usual& usual = usual_ ? *usual_ : usual_.emplace(now);
  usual.log_likelihood += kLearningRate * (now.log_likelihood - usual.log_likelihood);
  usual.agreement += kLearningRate * (now.agreement - usual.agreement);
  usual.weakest_sigmas += kLearningRate * (now.weakest_sigmas - usual.weakest_sigmas);
  usual.peak_agreement =
      decision.sought_old_map ? now.agreement : std::max(usual.peak_agreement, usual.agreement);
}

}  // namespace rvoxel
