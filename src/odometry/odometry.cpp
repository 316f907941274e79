#include <cstdint>
#include <rvoxel/odometry/odometry.hpp>
#include <string>

#include "odometry/engine.hpp"
#include "odometry/keyframes.hpp"
#include "odometry/settings.hpp"
#include "odometry/watch/point_time_watch.hpp"
#include "odometry/watch/scene_watch.hpp"

namespace rvoxel {

struct PreparedScan::Data {
  TimeNs time_ns = 0;
  preprocess::Preprocessed scan;
  Scan sample;  ///< For the watches.
  watch::PointTimeWatch::Verdict times;
  double elapsed_ms = 0;
};

class Odometry::Impl {
 public:
  explicit Impl(const OdometryOptions& given)
      : options(given),
        preprocessor(given.preprocess, given.map.voxel_size_m, given.map.grid_seed),
        scene_watch(given.preprocess) {}

  OdometryOptions options;
  // Used by `prepare` alone.
  preprocess::Preprocessor preprocessor;
  watch::PointTimeWatch point_time_watch;

  imu::History imu;
  watch::Findings findings;
  watch::SceneWatch scene_watch;
  float seconds_per_unit = 1;    ///< Of the last scan's point times.
  std::optional<Engine> engine;  ///< From the first scan with points on.
  std::optional<TimeNs> last_time_ns;
};

namespace {

// Longer than any scan, and than the wait for the scan that tells the first one's velocity.
constexpr TimeNs kImuHistoryNs = 10 * kNsPerSecond;

void require_later(TimeNs time_ns, std::optional<TimeNs> last_time_ns) {
  if (!last_time_ns || time_ns > *last_time_ns) return;
  throw InputError("the scan stamped " + std::to_string(time_ns) +
                   " ns is not later than the one before it, at " + std::to_string(*last_time_ns) +
                   " ns; set Scan::time_ns and pass the scans in the order of time");
}

}  // namespace

Odometry::Odometry(const OdometryOptions& options) {
  validate(options);
  impl_ = std::make_unique<Impl>(options);
}

Odometry::Odometry(Odometry&& other) noexcept = default;
Odometry& Odometry::operator=(Odometry&& other) noexcept = default;
Odometry::~Odometry() = default;

void Odometry::add_imu(const ImuSample& sample) {
  impl_->imu.add(sample);
}

ScanResult Odometry::process(const Scan& scan) {
  require_later(scan.time_ns, impl_->last_time_ns);
  return process(prepare(scan));
}

PreparedScan Odometry::prepare(const Scan& scan) {
  if (!scan.point_times_s.empty() && scan.point_times_s.size() != scan.points.size()) {
    throw InputError("the scan stamped " + std::to_string(scan.time_ns) + " ns has " +
                     std::to_string(scan.points.size()) + " points and " +
                     std::to_string(scan.point_times_s.size()) +
                     " point times; give one time for each point, or none");
  }
  const Stopwatch watch;
  auto data = std::make_shared<PreparedScan::Data>();
  data->time_ns = scan.time_ns;
  data->sample = watch::sample_for_watches(scan);
  data->times = impl_->point_time_watch.add(data->sample);
  data->scan = impl_->preprocessor.run(scan);
  data->scan.cloud.scale_times(data->times.seconds_per_unit);
  data->scan.dense.scale_times(data->times.seconds_per_unit);
  data->elapsed_ms = watch.elapsed_ms();
  PreparedScan prepared;
  prepared.data_ = std::move(data);
  return prepared;
}

ScanResult Odometry::process(const PreparedScan& scan) {
  if (!scan.data_) throw InputError("an empty PreparedScan; get one from Odometry::prepare");
  const PreparedScan::Data& data = *scan.data_;
  require_later(data.time_ns, impl_->last_time_ns);
  impl_->last_time_ns = data.time_ns;
  if (!impl_->engine && data.scan.voxel_size_m > 0) {
    impl_->engine.emplace(impl_->options, impl_->imu, impl_->findings);
    impl_->options.map.voxel_size_m = data.scan.voxel_size_m;
    impl_->options.preprocess.leaf_size_m = data.scan.leaves.size_m;
  }

  ScanResult result;
  result.time_ns = data.time_ns;
  result.tracking = Tracking::kDegraded;
  result.doubt = Doubt::kFewPoints;
  impl_->findings.turn_to(data.time_ns);
  data.times.report(impl_->findings);
  const float old_unit_s = std::exchange(impl_->seconds_per_unit, data.times.seconds_per_unit);
  if (impl_->engine) {
    if (old_unit_s != impl_->seconds_per_unit)
      impl_->engine->scale_first_times(impl_->seconds_per_unit);
    result = impl_->engine->process(data.time_ns, {scan.data_, &data.scan},
                                    impl_->scene_watch.carrier_reach_m());
  }
  impl_->scene_watch.add(data.sample, result, impl_->findings);
  result.imu_clock_shift_s = to_seconds(impl_->imu.clock_shift_ns());
  result.times_ms.preprocess += data.elapsed_ms;
  impl_->imu.forget_before(data.time_ns - kImuHistoryNs);
  return result;
}

std::vector<Point> Odometry::registered_points(const Scan& scan) const {
  if (!impl_->engine) return {};
  preprocess::FilteredScan kept = preprocess::filter_scan(scan, impl_->options.preprocess);
  kept.scale_times(impl_->seconds_per_unit);
  const std::vector<std::uint32_t> indices = std::move(kept.indices);
  const Cloud world = impl_->engine->to_world(std::move(kept));
  std::vector<Point> points(world.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = {world.x[i], world.y[i], world.z[i], scan.points[indices[i]].intensity};
  }
  return points;
}

Keyframe KeyframeSource::keyframe_of(const Odometry& odometry, const ScanResult& result) {
  const std::optional<Engine>& engine = odometry.impl_->engine;
  return engine ? engine->keyframe(result) : Keyframe{result, {}, {}};
}

const std::vector<Finding>& Odometry::findings() const {
  return impl_->findings.list();
}

std::vector<MapPlane> Odometry::planes() const {
  return planes(SIZE_MAX);
}

std::vector<MapPlane> Odometry::planes(std::size_t most) const {
  return impl_->engine ? impl_->engine->maps().planes(most) : std::vector<MapPlane>();
}

const OdometryOptions& Odometry::options() const {
  return impl_->options;
}

}  // namespace rvoxel
