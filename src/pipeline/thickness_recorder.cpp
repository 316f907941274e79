#include "pipeline/thickness_recorder.hpp"

#include "pipeline/scan_sample.hpp"

namespace rvoxel::pipeline {

void ThicknessRecorder::on_scan(const SolvedScan& solved) {
  if (solved.record.result.tracking == Tracking::kLost) return;
  surfaces_.add(registered_sample(solved, eval::SurfaceThickness::kPointsPerScan));
}

}  // namespace rvoxel::pipeline
