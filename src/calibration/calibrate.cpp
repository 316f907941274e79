#include "calibration/calibrate.hpp"

#include <algorithm>

#include "core/so3.hpp"
#include "core/time.hpp"

namespace rvoxel::calibration {
namespace {

struct Effort {
  int scans;
  double search_s;  ///< How far into the recording its piece may begin.
  double reach_s;   ///< The largest time offset that it tries.
};

constexpr Effort kQuickCheck = {30, 60, 0.15};
constexpr Effort kFullCheck = {400, 120, 0.7};

/// A quick check needs less to doubt an offset than a full one needs to change it. It doubts a
/// large one however unsure it is.
constexpr double kDoubtShare = 0.75;
constexpr double kMostDoubtSigmaS = 0.01;
/// A wrong acceleration disturbs the poses of the quick check so much that no rig fits them.
constexpr double kDoubtfulMS2 = 0.5;
/// Passes that are equally good differ in their blur by less than this factor.
constexpr double kClearBlurRatio = 1.05;

/// An offset counts as one scan's duration, or as none, to within this share of that duration.
constexpr double kScanSlack = 0.2;

/// A longer lever arm was given in another unit, and would spoil the tracking.
constexpr double kLongestLeverM = 10;

/// Whether another pass with `next` would give about the poses that `used` gave.
bool is_settled(const Rig& used, const Rig& next) {
  return (next.lever_m - used.lever_m).norm() < 0.02 &&
         so3::log(used.R_imu_lidar.transpose() * next.R_imu_lidar).norm() < 1 * kRadPerDeg &&
         std::abs(next.time_offset_s - used.time_offset_s) < 0.005 &&
         next.is_negated == used.is_negated;
}

Setup without_imu(Setup setup) {
  setup.input.use_imu = false;
  return setup;
}

Setup thinned(Setup setup, std::size_t scan_points) {
  constexpr std::size_t kDenseScanPoints = 15'000;
  PreprocessOptions& preprocess = setup.odometry.preprocess;
  preprocess.target_points = 1000;
  preprocess.max_points = 1500;
  if (scan_points > kDenseScanPoints) preprocess.keep_every = std::max(preprocess.keep_every, 3);
  return setup;
}

/// How ill the scans fit the map: the points' distance from their planes, over the share that found
/// a plane.
double blur_of(const std::vector<ScanResult>& scans) {
  double residual_m = 0;
  double matched = 0;
  for (const ScanResult& scan : scans) {
    residual_m += scan.residual_rms_m;
    matched += static_cast<double>(scan.matches) / std::max(static_cast<double>(scan.points), 1.0);
  }
  return residual_m / matched;
}

std::ptrdiff_t good_in(const std::vector<ScanResult>& scans) {
  return std::ranges::count(scans, Tracking::kGood, &ScanResult::tracking);
}

/// Examines a recording whose IMU is read with one time offset.
class Examiner {
 public:
  Examiner(Setup setup, bool prefers_found)
      : setup_(std::move(setup)),
        survey_(setup_),
        wants_mounting_(prefers_found || !setup_.odometry.imu.T_imu_lidar) {}

  ImuSurvey& survey() { return survey_; }

  bool passes_quick_check() {
    piece_ = survey_.excited_piece(kQuickCheck.scans, kQuickCheck.search_s);
    const Examination found = examine_scans(track(setup_), kQuickCheck);
    const Rig& rig = found.held.rig;
    return found.agreement == Agreement::kAgree && !found.contradicts_mounting && !rig.is_negated &&
           !contradicts_offset(
               setup_, setup_.input.imu_time_offset_s + rig.time_offset_s,
               std::min(found.held.time_offset_sigma_s * kDoubtShare, kMostDoubtSigmaS)) &&
           found.held.force_misfit_m_s2 < kDoubtfulMS2 && has_gravity() && !has_constant_rate();
  }

  Evidence check_fully() {
    piece_ = survey_.excited_piece(kFullCheck.scans, kFullCheck.search_s);
    const std::vector<ScanResult> scans = track(without_imu(setup_));
    Evidence evidence = {examine_scans(scans, kFullCheck), setup_.input.imu_time_offset_s};
    if (has_gravity()) repeat_with_imu(scans, evidence);
    if (evidence.examination.agreement == Agreement::kAgree) find_late_stamps(evidence);
    return evidence;
  }

  /// In the samples that the checks have read.
  bool has_gravity() { return feels_gravity(survey_.samples()); }

 private:
  // A mounting needs the sharpest poses. Checking one, or finding an offset, does not.
  std::vector<ScanResult> track(const Setup& setup) const {
    return track_piece(wants_mounting_ ? setup : thinned(setup, survey_.scan_points()), piece_);
  }

  bool has_constant_rate() {
    const std::vector<ImuSample>& samples = survey_.samples();
    return std::ranges::all_of(samples, [&](const ImuSample& sample) {
      return sample.angular_rate_rad_s == samples.front().angular_rate_rad_s;
    });
  }

  Examination examine_scans(const std::vector<ScanResult>& scans, const Effort& effort) {
    if (scans.empty()) return {};
    survey_.read_until(scans.back().time_ns + to_nanoseconds(effort.reach_s + 0.5));
    return examine({scans, survey_.samples(), effort.reach_s}, expected_rig(setup_));
  }

  Setup setup_with(const Rig& rig) const {
    Setup setup = setup_;
    setup.odometry.imu.T_imu_lidar = rig.T_imu_lidar();
    setup.input.imu_time_offset_s += rig.time_offset_s;
    setup.input.negate_acceleration = setup.input.negate_acceleration != rig.is_negated;
    return setup;
  }

  // Scans that the IMU has deskewed give sharper poses. And where the LiDAR alone could not follow
  // the motion, that must not count against the IMU.
  void repeat_with_imu(const std::vector<ScanResult>& lidar_only, Evidence& evidence) {
    constexpr int kMostPasses = 2;
    Examination& best = evidence.examination;
    const Rig expected = expected_rig(setup_);
    Rig rig = best.agreement == Agreement::kAgree ? best.best().rig : expected;
    // The LiDAR alone tells the lever arm poorly.
    rig.lever_m =
        expected.lever_m.norm() < kLongestLeverM ? expected.lever_m : Eigen::Vector3d::Zero();
    for (int pass = 0; pass < kMostPasses; ++pass) {
      std::vector<ScanResult> scans = track(setup_with(rig));
      if (pass == 0)
        evidence.is_deskewed_already = gives_up_deskewing(rig, blur_of(lidar_only), scans);
      const Examination found = examine_scans(scans, kFullCheck);
      // A wrong IMU agrees with what is left once it has spoilt the scans that contradict it.
      const bool is_worse = best.agreement == Agreement::kAgree
                                ? is_clearly_better(best.free, found.free)
                                : good_in(scans) < good_in(lidar_only);
      if (found.agreement != Agreement::kAgree || is_worse) return;
      best = found;
      const bool needs_mounting = wants_mounting_ || found.contradicts_mounting;
      const Rig next = needs_mounting ? estimate_of(found.free, expected).rig : found.held.rig;
      if (is_settled(rig, next)) return;
      rig = next;
    }
  }

  // The LiDAR alone sees how each scan is skewed, whereas an IMU skews even one that is straight.
  // So scans that are deskewed already get blurred by the IMU, and are sharpest as they were
  // recorded.
  bool gives_up_deskewing(const Rig& rig, double blur_without_imu, std::vector<ScanResult>& scans) {
    const double blur = blur_of(scans);
    if (!setup_.odometry.preprocess.deskew || survey_.scan_duration_s() == 0 ||
        !(blur > blur_without_imu)) {
      return false;
    }
    Setup as_recorded = setup_with(rig);
    as_recorded.odometry.preprocess.deskew = false;
    std::vector<ScanResult> others = track(as_recorded);
    // Scans that only seem to stand are sharp too, so most must have been tracked well.
    if (!(kClearBlurRatio * blur_of(others) < blur) || 2 * good_in(others) < std::ssize(others))
      return false;
    // Scans that are skewed after all give poses that lag by half a scan. Their offset is then
    // neither the stated one nor that of the LiDAR alone.
    const double offset_s = examine_scans(others, kFullCheck).best().rig.time_offset_s;
    const double lag_s = std::min(std::abs(offset_s), std::abs(offset_s - rig.time_offset_s));
    if (lag_s > kScanSlack * survey_.scan_duration_s()) return false;
    scans = std::move(others);
    setup_.odometry.preprocess.deskew = false;
    return true;
  }

  // An IMU that is early by a scan looks the same, but its clouds do not arrive before their end.
  void find_late_stamps(Evidence& evidence) {
    const double scan_duration_s = survey_.scan_duration_s();
    const double offset_s = evidence.examination.best().rig.time_offset_s;
    const double lead_s = survey_.imu().channel().lidar_lead_s.value_or(0);
    if (setup_.input.point_time_origin == "auto" &&
        std::abs(offset_s - scan_duration_s) < kScanSlack * scan_duration_s &&
        lead_s > kScanSlack * scan_duration_s) {
      evidence.late_stamps_s = scan_duration_s;
    }
  }

  Setup setup_;
  ImuSurvey survey_;
  bool wants_mounting_;  ///< Even if the expected one fits.
  Piece piece_;
};

/// Nothing unless the scans bear out the rough offset that the arrival times gave.
std::optional<Evidence> evidence_on_other_clock(Setup setup, double rough_offset_s,
                                                bool prefers_found) {
  setup.input.imu_time_offset_s = rough_offset_s;
  Examiner examiner(std::move(setup), prefers_found);
  if (!examiner.survey().has_imu()) return std::nullopt;
  Evidence evidence = examiner.check_fully();
  const Examination& found = evidence.examination;
  if (found.agreement != Agreement::kAgree || !tells_time_offset(found.best())) return std::nullopt;
  return evidence;
}

}  // namespace

Verdict calibrate(const Setup& stated, bool prefers_found) {
  Examiner examiner(stated, prefers_found);
  ImuSurvey& survey = examiner.survey();
  Verdict verdict = {stated, {}, {}};
  const bool may_be_right = survey.has_imu() && stated.odometry.imu.T_imu_lidar && !prefers_found;
  if (may_be_right && examiner.passes_quick_check()) {
    verdict.notes.emplace_back("calibration: the scans do not contradict the IMU's stated values");
    return verdict;
  }
  if (const std::optional<double> rough_offset_s = survey.imu().other_clock_offset_s()) {
    if (const auto evidence = evidence_on_other_clock(stated, *rough_offset_s, prefers_found)) {
      return judge(stated, *evidence, prefers_found);
    }
  }
  if (!survey.has_imu()) return verdict;

  const Evidence evidence = examiner.check_fully();
  if (examiner.has_gravity()) {
    verdict = judge(stated, evidence, prefers_found);
  } else {
    verdict.leave_imu_out(
        "the IMU's acceleration does not hold gravity, which seems to have been removed; give the "
        "raw readings, or check input.acceleration_unit");
  }
  // The run will not read the IMU, and these may be why.
  if (!verdict.used.input.use_imu)
    std::ranges::copy(survey.warnings(), std::back_inserter(verdict.warnings));
  return verdict;
}

}  // namespace rvoxel::calibration
