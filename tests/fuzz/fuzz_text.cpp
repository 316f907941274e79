// Text: tables of poses, times, IMU samples and fixes, KITTI's calibration, settings, and the files
// of a sweep. The first byte chooses the reader, and the rest is its input.

#include <rvoxel/io/trajectory.hpp>

#include "config/load_config.hpp"
#include "fuzz/fuzzing.hpp"
#include "io/csv/imu_csv.hpp"
#include "io/fixes/read_fixes.hpp"
#include "io/folder/scan_times.hpp"
#include "io/kitti/calibration.hpp"
#include "sweep/gate/baseline.hpp"
#include "sweep/plan/experiment.hpp"

namespace rvoxel::fuzz {
namespace {

void read_imu(const std::filesystem::path& path) {
  io::Findings findings;
  const io::ImuChannel imu = io::open_imu_csv(path, findings);
  for (ImuSample sample; imu.samples->next(sample);) {
  }
}

void read_as(char kind, std::string_view text) {
  const std::filesystem::path path = as_file(text);
  if (kind == 'p') check_trajectory(io::read_trajectory(path));
  if (kind == 't') io::read_times(path);
  if (kind == 'i') read_imu(path);
  if (kind == 'f') io::read_fixes(path, "");
  if (kind == 'k') require(io::read_kitti_calibration(path).matrix().allFinite());
  if (kind == 'c') load_config({.files = {path}});
  if (kind == 's') load_config({.assignments = {std::string(text)}});
  if (kind == 'e') sweep::read_experiment(path);
  if (kind == 'b') sweep::read_baseline(path);
}

}  // namespace

void try_input(std::string_view input) {
  if (!input.empty()) read_or_refuse([&] { read_as(input.front(), input.substr(1)); });
}

}  // namespace rvoxel::fuzz
