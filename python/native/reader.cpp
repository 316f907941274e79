#include <mutex>

#include "convert.hpp"
#include "pipeline/input.hpp"

namespace rvoxel::python {
namespace {

/// A recording, opened as a run opens it.
class Reader {
 public:
  explicit Reader(const Layers& layers)
      : config_(load_config(config_request(layers))),
        input_(pipeline::open_input(dataset::locate_recording(config_.run), config_)) {}

  /// The fields of the package's `Frame`, or None at the end.
  nb::object next() {
    io::Frame frame;
    if (!read(frame)) return nb::none();
    Scan& scan = frame.scan;
    nb::list imu;
    for (const ImuSample& sample : frame.imu) {
      imu.append(nb::make_tuple(sample.time_ns, to_vector(sample.angular_rate_rad_s),
                                to_vector(sample.acceleration_m_s2)));
    }
    const std::size_t count = scan.points.size();
    const nb::object times_s = scan.point_times_s.empty()
                                   ? nb::none()
                                   : to_array<float>(std::move(scan.point_times_s), {count});
    return nb::make_tuple(scan.time_ns, to_array<float>(std::move(scan.points), {count, 4}),
                          times_s, imu);
  }

  nb::dict info() {
    const std::scoped_lock lock(mutex_);
    const io::SourceInfo& info = input_.source->info();
    const std::optional<Pose>& stated = config_.odometry.imu.T_imu_lidar;
    const std::optional<Pose>& extrinsic = stated ? stated : info.T_imu_lidar;
    nb::dict fields;
    fields["T_imu_lidar"] = extrinsic ? to_matrix(extrinsic->matrix()) : nb::none();
    fields["notes"] = to_texts(info.notes);
    fields["warnings"] = to_texts(input_.warnings) + to_texts(info.warnings);
    return fields;
  }

 private:
  bool read(io::Frame& frame) {
    const nb::gil_scoped_release no_gil;
    const std::scoped_lock lock(mutex_);
    const int limit = config_.run.max_scans;
    return (limit == 0 || frames_++ < limit) && input_.source->next(frame);
  }

  Config config_;
  pipeline::OpenInput input_;
  int frames_ = 0;
  std::mutex mutex_;
};

}  // namespace

void bind_reader(nb::module_& module) {
  nb::class_<Reader>(module, "Reader")
      .def(nb::init<const Layers&>(), nb::call_guard<nb::gil_scoped_release>())
      .def("next", &Reader::next)
      .def("info", &Reader::info);
}

}  // namespace rvoxel::python
