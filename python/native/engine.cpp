#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <array>
#include <cstring>
#include <mutex>
#include <rvoxel/odometry/odometry.hpp>

#include "convert.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel::python {
namespace {

template <class Scalar>
using Rows = nb::ndarray<const Scalar, nb::ndim<2>, nb::device::cpu>;
using Times = nb::ndarray<const float, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Triple = std::tuple<double, double, double>;

template <class Scalar>
void copy_points(const Rows<Scalar>& rows, std::vector<Point>& points) {
  const auto view = rows.view();
  points.resize(view.shape(0));
  const bool is_like_point = std::is_same_v<Scalar, float> && view.shape(1) == 4 &&
                             view.stride(0) == 4 && view.stride(1) == 1;
  constexpr std::size_t kBlock = 8192;
  tbb::parallel_for(std::size_t{0}, points.size(), kBlock, [&](std::size_t first) {
    const std::size_t end = std::min(first + kBlock, points.size());
    if (is_like_point) {
      std::memcpy(&points[first].x, &view(first, 0), (end - first) * sizeof(Point));
      return;
    }
    for (std::size_t i = first; i < end; ++i) {
      points[i] = {static_cast<float>(view(i, 0)), static_cast<float>(view(i, 1)),
                   static_cast<float>(view(i, 2))};
    }
  });
}

/// The odometry drops a point whose time is absurd, as a driver's placeholder. If most are, they
/// are in another unit or count from the epoch.
void require_relative_seconds(const std::vector<float>& times_s) {
  const auto is_absurd = [](float time_s) {
    return std::abs(time_s) >= preprocess::kMaxPointTimeS;
  };
  if (2 * std::ranges::count_if(times_s, is_absurd) <= std::ssize(times_s)) return;
  throw InputError(
      fmt::format("point_times_s holds {:g}; give each point's time minus time_ns, in seconds",
                  *std::ranges::find_if(times_s, is_absurd)));
}

/// The odometry with its own threads. Calls from several Python threads take turns.
class Engine {
 public:
  explicit Engine(const Layers& layers) : Engine(load_config(config_request(layers))) {}

  bool has_extrinsic() const { return has_extrinsic_; }

  void add_imu(TimeNs time_ns, const Triple& angular_rate, const Triple& acceleration) {
    const std::scoped_lock lock(mutex_);
    odometry_.add_imu({time_ns, std::make_from_tuple<Eigen::Vector3d>(angular_rate),
                       std::make_from_tuple<Eigen::Vector3d>(acceleration)});
  }

  template <class Scalar>
  nb::dict process(const Rows<Scalar>& points, TimeNs time_ns, const Times& times_s) {
    ScanResult result;
    {
      const nb::gil_scoped_release no_gil;
      const std::scoped_lock lock(mutex_);
      scan_.time_ns = time_ns;
      arena_.execute([&] { copy_points(points, scan_.points); });
      scan_.point_times_s.assign(times_s.data(), times_s.data() + times_s.size());
      require_relative_seconds(scan_.point_times_s);
      result = arena_.execute([&] { return odometry_.process(scan_); });
    }
    return to_fields(result);
  }

  std::size_t finding_count() {
    const std::scoped_lock lock(mutex_);
    return odometry_.findings().size();
  }

  std::vector<std::tuple<std::string, TimeNs, TimeNs, std::string, std::string>> findings() {
    constexpr std::array kNames = {"imu_disagrees", "imu_clock_drifts", "point_times", "carrier",
                                   "world_frame"};
    const std::scoped_lock lock(mutex_);
    decltype(findings()) all;
    for (const auto& [kind, first_ns, last_ns, cause, remedy] : odometry_.findings())
      all.emplace_back(kNames.at(static_cast<std::size_t>(kind)), first_ns, last_ns, cause, remedy);
    return all;
  }

  nb::object plane_centres() {
    const std::scoped_lock lock(mutex_);
    std::vector<Eigen::Vector3d> centres_m;
    for (const MapPlane& plane : odometry_.planes()) centres_m.push_back(plane.centre_m);
    const std::size_t count = centres_m.size();
    return to_array<double>(std::move(centres_m), {count, 3});
  }

 private:
  explicit Engine(const Config& config)
      : arena_(config.run.threads > 0 ? config.run.threads : tbb::task_arena::automatic),
        odometry_(config.odometry),
        has_extrinsic_(config.odometry.imu.T_imu_lidar.has_value()) {}

  tbb::task_arena arena_;
  Odometry odometry_;
  bool has_extrinsic_;
  Scan scan_;  ///< Kept for its buffers.
  std::mutex mutex_;
};

}  // namespace

void bind_engine(nb::module_& module) {
  nb::class_<Engine>(module, "Engine")
      .def(nb::init<const Layers&>())
      .def("has_extrinsic", &Engine::has_extrinsic)
      .def("add_imu", &Engine::add_imu)
      .def("process", &Engine::process<float>)
      .def("process", &Engine::process<double>)
      .def("finding_count", &Engine::finding_count)
      .def("findings", &Engine::findings)
      .def("plane_centres", &Engine::plane_centres);
}

}  // namespace rvoxel::python
