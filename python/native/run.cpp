#include <rvoxel/pipeline/run.hpp>

#include "convert.hpp"
#include "core/time.hpp"
#include "support/failure.hpp"

namespace rvoxel::python {
namespace {

/// Gathers the notes, and lets Python's signal handlers run now and then.
class SignalObserver : public pipeline::Observer {
 public:
  void on_message(pipeline::Severity severity, const std::string& text) override {
    if (severity == pipeline::Severity::kNote) notes.push_back(text);
  }

  bool should_stop() override {
    // Beside a busy Python thread, taking the GIL costs 5 ms, which is several scans.
    constexpr double kLookEveryMs = 100;
    if (!interrupt && since_look_.elapsed_ms() >= kLookEveryMs) {
      const nb::gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) interrupt = std::make_exception_ptr(nb::python_error());
      since_look_ = {};
    }
    return interrupt != nullptr;
  }

  std::vector<std::string> notes;
  std::exception_ptr interrupt;  ///< What a handler raised: KeyboardInterrupt, for Ctrl-C.

 private:
  Stopwatch since_look_;
};

nb::dict to_outcome(const pipeline::Result& result) {
  nb::list scans;
  for (const ScanResult& scan : result.scans) scans.append(to_fields(scan));
  std::vector<TimeNs> times_ns;
  std::vector<Eigen::Matrix<double, 4, 4, Eigen::RowMajor>> poses;
  for (const StampedPose& stamped : result.trajectory.poses) {
    times_ns.push_back(stamped.time_ns);
    poses.emplace_back(stamped.pose.matrix());
  }
  const std::size_t count = poses.size();
  nb::dict outcome;
  outcome["times_ns"] = to_array<TimeNs>(std::move(times_ns), {count});
  outcome["poses"] = to_array<double>(std::move(poses), {count, 4, 4});
  outcome["scans"] = scans;
  outcome["summary_json"] = to_text(result.summary_json);
  outcome["warnings"] = to_texts(result.warnings);
  outcome["folder"] = result.folder.empty() ? nb::none() : nb::cast(result.folder);
  outcome["has_failed"] = result.status == RunStatus::kFailed;
  outcome["error"] = to_text(result.error);
  outcome["is_bad_input"] = result.cause && describe_failure(result.cause).is_bad_input;
  return outcome;
}

pipeline::OutputOptions output_options(const nb::dict& files) {
  const auto path = [&](const char* key) { return nb::cast<std::filesystem::path>(files[key]); };
  pipeline::OutputOptions output;
  output.folder = path("out");
  output.overwrite = nb::cast<bool>(files["overwrite"]);
  output.more_map_files = nb::cast<std::vector<std::filesystem::path>>(files["save_map"]);
  output.map_spacing_m = nb::cast<double>(files["map_spacing"]);
  output.clean_map = nb::cast<bool>(files["clean_map"]);
  output.map_times = nb::cast<bool>(files["map_times"]);
  output.planes_file = path("save_planes");
  output.scans_folder = path("save_scans");
  output.dense_trajectory_file = path("save_dense_trajectory");
  return output;
}

nb::dict run(const Layers& layers, const nb::dict& files) {
  pipeline::Request request;
  request.config = load_config(config_request(layers));
  request.output = output_options(files);
  SignalObserver observer;
  pipeline::Result result;
  {
    const nb::gil_scoped_release no_gil;
    result = pipeline::run(request, observer);
  }
  if (observer.interrupt) std::rethrow_exception(observer.interrupt);
  nb::dict outcome = to_outcome(result);
  outcome["notes"] = to_texts(observer.notes);
  return outcome;
}

}  // namespace

void bind_run(nb::module_& module) {
  module.def("run", run);
}

}  // namespace rvoxel::python
