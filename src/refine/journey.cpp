#include "refine/journey.hpp"

#include <algorithm>
#include <utility>

#include "core/time.hpp"
#include "refine/deskew.hpp"
#include "refine/stretches.hpp"

namespace rvoxel::refine {
namespace {

// Lengths are in root voxels, so that they shrink indoors.
constexpr double kGroundCellVoxels = 1.0 / 3;
// Every scan is a keyframe until its cell has so many. The spacing then grows with their number.
constexpr double kKeyframesAtFullRate = 8;
constexpr double kKeyframesPerVoxelOfSpacing = 16;
constexpr double kWidestSpacingVoxels = 2;

CellKey ground_cell(const ScanResult& scan) {
  const Eigen::Vector3d cells =
      scan.T_world_lidar.translation() / (kGroundCellVoxels * scan.voxel_size_m);
  return cell_key(std::llround(cells.x()), std::llround(cells.y()), std::llround(cells.z()));
}

}  // namespace

// The odometry's own map proves nothing, as it was built from the same mistakes. A single earlier
// scan has none in it.
JourneyRecorder::Check JourneyRecorder::check(const Keyframe& scan) {
  constexpr std::size_t kQuickPoints = 400;
  constexpr double kLeadSigmas = 2.5;
  constexpr double kSameViewShare = 0.8;
  // A reference serves several scans, so that a slow slip adds up against it.
  constexpr int kMostUses = 10;
  constexpr double kFarthestVoxels = 0.4;
  const double voxel_m = scan.odometry.voxel_size_m;
  if (scan.points.empty()) return {};
  Check found;
  if (reference_) {
    const Pose pose = reference_->T_lidar_world * scan.odometry.T_world_lidar;
    places::SurfelGrid& map = reference_map_;
    const std::vector<places::Surfel> few =
        places::bare_surfels(scan.points, voxel_m, kQuickPoints);
    found.is_confirmed =
        places::is_peak(few, map, pose, kLeadSigmas) ||
        places::is_peak(places::bare_surfels(scan.points, voxel_m, scan.points.size()), map, pose,
                        kLeadSigmas);
    const auto is_seen = [&](const places::Surfel& surfel) {
      return map.nearest(pose.cast<float>() * surfel.centre_m) != nullptr;
    };
    const double change = change_of_view(pose, voxel_m);
    found.is_same_view = change < kFarthestVoxels / kMostUses &&
                         std::ranges::count_if(few, is_seen) > kSameViewShare * few.size();
    const bool fits = found.is_confirmed || found.is_same_view;
    if (fits && ++reference_->uses < kMostUses && change < kFarthestVoxels) return found;
  }
  refer_to(scan);
  return found;
}

void JourneyRecorder::refer_to(const Keyframe& scan) {
  reference_map_.reset(scan.odometry.voxel_size_m / places::kCellsPerVoxel);
  places::add_views(reference_map_, std::array{places::View{&scan.points}});
  reference_ = {scan.odometry.T_world_lidar.inverse()};
}

// A map's first scan comes with a guessed motion. The odometry deskews it again by the second's,
// and leaves its pose at the stamp as it is.
void JourneyRecorder::straighten_start(const Keyframe& second) {
  std::vector<Keyframe>& keyframes = journey_.keyframes;
  if (keyframes.empty() || skipped_) return;
  Keyframe& first = keyframes.back();
  const auto is_of_its_map = [&](const Keyframe& other) {
    return other.odometry.map_number == first.odometry.map_number;
  };
  const bool starts_map = keyframes.size() == 1 || !is_of_its_map(keyframes[keyframes.size() - 2]);
  if (!starts_map || !is_of_its_map(second) || second.odometry.tracking == Tracking::kLost ||
      !first.sweep.has_times || !second.sweep.has_times || first.points.empty()) {
    return;
  }
  ScanPose& scan = journey_.scans.back();
  scan.late_rates = second.sweep.rates - first.sweep.rates;
  if (first.sweep.is_inertial) scan.late_rates.head<3>().setZero();
  scan.sweep.rates = first.sweep.rates += scan.late_rates;
  deskew_again(scan.late_rates, first.points, -first.sweep.middle_s);
  refer_to(first);
}

// Key frames are saved after a set distance, so a pause with a usual step across it is a stop.
bool JourneyRecorder::is_pause_before(const ScanResult& scan) const {
  constexpr TimeNs kShortestPauseNs = 2 * kNsPerSecond;
  constexpr int kUsualSteps = 3;
  const std::size_t count = journey_.scans.size();
  if (count < 2) return false;
  const ScanPose& last = journey_.scans[count - 1];
  const ScanPose& before = journey_.scans[count - 2];
  const auto way_m = [&](const Pose& pose) {
    return minus(pose, last.T_world_lidar).tail<3>().norm();
  };
  return scan.time_ns - last.time_ns >
             std::max(kShortestPauseNs, kUsualSteps * (last.time_ns - before.time_ns)) &&
         way_m(scan.T_world_lidar) >
             std::max(scan.voxel_size_m / 2, kUsualSteps * way_m(before.T_world_lidar)) &&
         !journey_.imu.covers(last.time_ns, scan.time_ns);
}

bool JourneyRecorder::is_new_ground(const ScanResult& scan) const {
  const double crowding =
      (visits_.find(ground_cell(scan)) - kKeyframesAtFullRate) / kKeyframesPerVoxelOfSpacing;
  const Pose step = journey_.keyframes.back().odometry.T_world_lidar.inverse() * scan.T_world_lidar;
  return change_of_view(step, scan.voxel_size_m) >= std::min(crowding, kWidestSpacingVoxels);
}

void JourneyRecorder::keep(Keyframe scan, std::size_t number, bool is_confirmed) {
  if (!scan.points.empty()) ++visits_[ground_cell(scan.odometry)];
  journey_.keyframes.push_back(std::move(scan));
  journey_.scan_of.push_back(number);
  journey_.is_confirmed.push_back(is_confirmed);
  skipped_.reset();
}

void JourneyRecorder::keep_skipped() {
  if (skipped_) keep(std::move(*skipped_), journey_.scans.size() - 1, true);
}

void JourneyRecorder::add(Keyframe scan, std::span<const ImuSample> samples) {
  for (const ImuSample& sample : samples) journey_.imu.add(sample);
  scan.sweep.is_inertial = journey_.imu.has_sample_near(scan.odometry.time_ns);
  scan.follows_pause = is_pause_before(scan.odometry);
  straighten_start(scan);
  const Check found = check(scan);
  const ScanResult& now = scan.odometry;
  bool goes_on = !journey_.keyframes.empty() && !scan.follows_pause;
  if (goes_on) {
    const ScanResult& last = journey_.keyframes.back().odometry;
    goes_on = now.tracking == last.tracking && now.map_number == last.map_number &&
              (found.is_same_view || (found.is_confirmed && now.tracking == Tracking::kGood));
  }
  if (!goes_on) keep_skipped();  // Hindsight needs the scans on both sides of a doubtful step.
  journey_.scans.push_back({now.time_ns, now.T_world_lidar, scan.sweep});
  const bool is_confirmed = found.is_confirmed && !scan.follows_pause;
  if (goes_on && !is_new_ground(now)) {
    skipped_ = std::move(scan);
  } else {
    keep(std::move(scan), journey_.scans.size() - 1, is_confirmed);
  }
}

Journey JourneyRecorder::finish(const Pose& T_imu_lidar) && {
  keep_skipped();
  journey_.T_imu_lidar = T_imu_lidar;
  journey_.T_imu_lidar.linear() = so3::normalized(T_imu_lidar.linear());
  return std::move(journey_);
}

}  // namespace rvoxel::refine
