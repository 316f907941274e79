#include <nanobind/stl/variant.h>

#include "convert.hpp"
#include "dataset/scoring.hpp"
#include "report/accuracy.hpp"
#include "support/json_text.hpp"

namespace rvoxel::python {
namespace {

/// Stamps, of which there may be none; poses; and whether their rotations are known.
using Poses = std::tuple<nb::ndarray<const TimeNs, nb::ndim<1>, nb::c_contig>,
                         nb::ndarray<const double, nb::shape<-1, 4, 4>, nb::c_contig>, bool>;
using FileOrPoses = std::variant<std::filesystem::path, Poses>;

dataset::TrajectorySource source_of(const FileOrPoses& given, const char* name) {
  if (const auto* path = std::get_if<std::filesystem::path>(&given)) return {*path};
  const auto& [times_ns, matrices, has_rotations] = std::get<Poses>(given);
  Trajectory trajectory;
  trajectory.has_times = times_ns.size() > 0;
  trajectory.has_rotations = has_rotations;
  for (std::size_t i = 0; i < matrices.shape(0); ++i) {
    using Matrix = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;
    trajectory.poses.push_back({trajectory.has_times ? times_ns(i) : 0,
                                Pose(Eigen::Map<const Matrix>(&matrices(i, 0, 0)))});
  }
  return {name, std::move(trajectory)};
}

nb::tuple evaluate(const FileOrPoses& estimate, const FileOrPoses& truth, const Layers& layers,
                   const std::filesystem::path& calibration, const std::string& frame) {
  dataset::ScoreRequest request;
  request.estimate = source_of(estimate, "the estimate");
  request.ground_truth = source_of(truth, "the ground truth");
  request.calibration = calibration;
  request.frame = frame;
  request.config = config_request(layers);
  dataset::Score score;
  {
    const nb::gil_scoped_release no_gil;
    score = dataset::score(request);
  }
  return nb::make_tuple(to_text(json_line(report::accuracy_json(score.evaluation))),
                        to_texts(score.notes), to_texts(score.evaluation.warnings));
}

}  // namespace

void bind_evaluate(nb::module_& module) {
  module.def("evaluate", evaluate);
}

}  // namespace rvoxel::python
