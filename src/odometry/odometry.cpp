#include <cstdint>
#include <rvoxel/odometry/odometry.hpp>
#include <string>

#include "odometry/engine.hpp"
#include "odometry/keyframes.hpp"
#include "odometry/settings.hpp"

namespace rvoxel {

struct PreparedScan::Data {
  TimeNs time_ns = 0;
  preprocess::Preprocessed scan;
  double elapsed_ms = 0;
};

class Odometry::Impl {
 public:
  explicit Impl(const OdometryOptions& given)
      : options(given),
        preprocessor(given.preprocess, given.map.voxel_size_m, given.map.grid_seed) {}

  OdometryOptions options;
  preprocess::Preprocessor preprocessor;  ///< Used by `prepare` alone.
  imu::History imu;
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
  data->scan = impl_->preprocessor.run(scan);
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
    impl_->engine.emplace(impl_->options, impl_->imu);
    impl_->options.map.voxel_size_m = data.scan.voxel_size_m;
    impl_->options.preprocess.leaf_size_m = data.scan.leaf_size_m;
  }

  ScanResult result;
  result.time_ns = data.time_ns;
  result.tracking = Tracking::kDegraded;
  result.doubt = Doubt::kFewPoints;
  if (impl_->engine) result = impl_->engine->process(data.time_ns, {scan.data_, &data.scan});
  result.times_ms.preprocess += data.elapsed_ms;
  impl_->imu.forget_before(data.time_ns - kImuHistoryNs);
  return result;
}

std::vector<Point> Odometry::registered_points(const Scan& scan) const {
  if (!impl_->engine) return {};
  const preprocess::FilteredScan kept = preprocess::filter_scan(scan, impl_->options.preprocess);
  const Cloud world = impl_->engine->to_world(kept);
  std::vector<Point> points(world.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] = {world.x[i], world.y[i], world.z[i], scan.points[kept.indices[i]].intensity};
  }
  return points;
}

Keyframe KeyframeSource::keyframe_of(const Odometry& odometry, const ScanResult& result) {
  const std::optional<Engine>& engine = odometry.impl_->engine;
  return engine ? engine->keyframe(result) : Keyframe{result, {}, {}};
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
