#pragma once

#include "pipeline/scan_observer.hpp"
#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// Keeps the record of each scan in memory.
class ScanRecorder : public ScanObserver {
 public:
  explicit ScanRecorder(report::RunRecord& run) : run_(run) {}

  void on_scan(const SolvedScan& solved) override { run_.scans.push_back(solved.record); }

 private:
  report::RunRecord& run_;
};

}  // namespace rvoxel::pipeline
