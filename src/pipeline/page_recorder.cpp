#include "pipeline/page_recorder.hpp"

#include "pipeline/scan_sample.hpp"
#include "report/run_page/page.hpp"
#include "support/output_file.hpp"

namespace rvoxel::pipeline {

PageRecorder::PageRecorder(const Config& config)
    : budget_(config.run.report == "small" ? report::kSmallPage : report::kFullPage),
      collector_(budget_, config.refine.enabled) {}

// Only the odometry can deskew the points, and only now. The rest can wait for the background.
void PageRecorder::on_scan(const SolvedScan& solved) {
  collect();
  const ScanResult& result = result_.emplace(solved.record.result);
  felt_up_.add(result, solved.imu,
               solved.odometry.options().imu.T_imu_lidar.value_or(Pose::Identity()));
  if (const std::size_t count = collector_.wanted_points(result); count > 0) {
    points_world_ = registered_sample(solved, count);
  }
}

void PageRecorder::collect() {
  if (result_) collector_.add(*result_, points_world_);
  result_.reset();
  points_world_.clear();
}

void PageRecorder::keep_planes(const Odometry& odometry) {
  planes_ = odometry.planes(budget_.planes);
}

void PageRecorder::write(const report::RunRecord& run, const std::filesystem::path& file) {
  collect();
  report::Scenery scenery = std::move(collector_).finish(run);
  scenery.planes = std::move(planes_);
  scenery.felt_up = felt_up_.direction();
  AtomicFile page(file);
  report::write_run_page(run, scenery, [&](std::string_view text) { page.write(text); });
  page.commit();
}

}  // namespace rvoxel::pipeline
