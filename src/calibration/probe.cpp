#include "calibration/probe.hpp"

#include <tbb/task_group.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "calibration/fit.hpp"
#include "calibration/scan_unit.hpp"
#include "core/time.hpp"

namespace rvoxel::calibration {
namespace {

/// A rate that varies by this much shows an error of a degree or of a few milliseconds.
constexpr double kExcitedRadS = 0.1;
/// Means over this time keep a platform's motion and drop its vibration.
constexpr TimeNs kRateMeanNs = 250'000'000;

OdometryOptions probing_options(const OdometryOptions& given) {
  OdometryOptions options;
  options.preprocess = given.preprocess;
  options.preprocess.leaf_size_m.reset();
  if (given.preprocess.target_points == 0)
    options.preprocess.target_points = PreprocessOptions().target_points;
  options.noise = given.noise;
  options.tracking.imu_watch = false;  // The poses are to show the IMU as it is.
  options.imu.T_imu_lidar = given.imu.T_imu_lidar;
  if (!options.imu.T_imu_lidar) return options;
  // With its usual weight, the IMU would pull the poses towards the rig that it was given.
  options.filter.calm_noise_share = 1;
  options.imu.accelerometer_noise_m2_s4 *= 500;
  return options;
}

io::InputOptions without_truth(io::InputOptions input) {
  input.ground_truth_topic = "none";
  return input;
}

/// Null where the recording ends before the piece, or cannot be read there.
std::unique_ptr<io::Source> open_at(const Setup& setup, Piece piece) {
  io::InputOptions input = without_truth(setup.input);
  input.first_scan +=
      std::min(piece.first_scan, std::numeric_limits<int>::max() - input.first_scan);
  try {
    return io::open_frames(setup.path, input, setup.spools);
  } catch (const InputError&) {
    return nullptr;
  }
}

}  // namespace

ImuSurvey::ImuSurvey(const Setup& setup)
    : source_(io::open_frames(setup.path, without_truth(setup.input), setup.spools)) {
  constexpr std::size_t kScansForPeriod = 4;
  std::vector<TimeNs> times_ns;
  try {
    for (io::Frame frame; times_ns.size() < kScansForPeriod && source_->next(frame);) {
      times_ns.push_back(frame.scan.time_ns);
      samples_.insert(samples_.end(), frame.imu.begin(), frame.imu.end());
      scan_points_ = frame.scan.points.size();
      if (frame.scan.point_times_s.empty()) continue;
      const auto [first_s, last_s] = std::ranges::minmax(frame.scan.point_times_s);
      scan_duration_s_ = last_s - first_s;
    }
  } catch (const InputError&) {
    is_damaged_ = true;
  }
  if (times_ns.empty()) return;
  start_ns_ = times_ns.front();
  std::vector<TimeNs> intervals_ns;
  for (std::size_t i = 1; i < times_ns.size(); ++i)
    intervals_ns.push_back(times_ns[i] - times_ns[i - 1]);
  std::ranges::sort(intervals_ns);
  if (intervals_ns.empty()) return;
  period_s_ = std::clamp(to_seconds(intervals_ns[intervals_ns.size() / 2]), 0.005, 2.0);
}

void ImuSurvey::read_until(TimeNs time_ns) {
  try {
    if (!is_damaged_ && has_imu()) source_->read_imu_until(time_ns, samples_);
  } catch (const InputError&) {
    is_damaged_ = true;
  }
}

double ImuSurvey::excitation_rad_s(TimeNs from_ns, TimeNs to_ns) {
  read_until(to_ns);
  auto sample = std::ranges::lower_bound(samples_, from_ns, {}, &ImuSample::time_ns);
  Eigen::Matrix3Xd means(3, (to_ns - from_ns) / kRateMeanNs);
  for (Eigen::Index i = 0; i < means.cols(); ++i) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    const auto first = sample;
    for (; sample != samples_.end() && sample->time_ns < from_ns + (i + 1) * kRateMeanNs;
         ++sample) {
      sum += sample->angular_rate_rad_s;
    }
    if (sample == first) return 0;
    means.col(i) = sum / static_cast<double>(sample - first);
  }
  return spread_of(means);
}

Piece ImuSurvey::excited_piece(int scans, double reach_s) {
  // A fast LiDAR needs more scans to show the same motion.
  constexpr double kShortestPeriodS = 0.06;
  Piece best = {0, static_cast<int>(scans * std::max(1.0, kShortestPeriodS / period_s_))};
  const double scans_left =
      static_cast<double>(source_->info().expected_scans.value_or(1'000'000)) - best.scans;
  const TimeNs length_ns = to_nanoseconds(best.scans * period_s_);
  double most_rad_s = 0;
  for (int first = 0;
       first <= std::min(scans_left, reach_s / period_s_) && most_rad_s < kExcitedRadS;
       first += best.scans / 6) {
    // A comparison cannot use the ends of its piece.
    const TimeNs from_ns = start_ns_ + to_nanoseconds(first * period_s_);
    const double rad_s = excitation_rad_s(from_ns + length_ns / 6, from_ns + length_ns * 5 / 6);
    if (rad_s <= most_rad_s) continue;
    most_rad_s = rad_s;
    best.first_scan = static_cast<int>(std::lround(first * source_->clouds_per_scan()));
  }
  return best;
}

std::vector<ScanResult> track_piece(const Setup& setup, Piece piece, const ScanVisitor& visit) {
  std::unique_ptr<io::Source> source = open_at(setup, piece);
  if (!source) source = open_at(setup, {});
  std::vector<ScanResult> results;
  if (!source) return results;

  OdometryOptions options = setup.odometry;
  if (!setup.input.use_imu) options.imu.T_imu_lidar.reset();
  Odometry odometry(probing_options(options));
  const auto read = [&](io::Frame& frame) -> std::optional<PreparedScan> {
    try {
      if (source->next(frame)) return odometry.prepare(frame.scan);
    } catch (const InputError&) {
      // The piece ends here.
    }
    return std::nullopt;
  };
  io::Frame frame;
  io::Frame following;
  std::optional<PreparedScan> prepared = read(frame);
  while (prepared && std::ssize(results) < piece.scans && !setup.should_stop()) {
    if (results.empty()) require_metres(frame.scan, options.preprocess, setup.path);
    const PreparedScan scan = *std::exchange(prepared, std::nullopt);
    tbb::task_group ahead;
    ahead.run_and_wait([&] {
      ahead.run([&] { prepared = read(following); });
      for (const ImuSample& sample : frame.imu) odometry.add_imu(sample);
      results.push_back(odometry.process(scan));
    });
    if (visit) visit(frame.scan, results.back(), odometry);
    std::swap(frame, following);
  }
  return results;
}

}  // namespace rvoxel::calibration
