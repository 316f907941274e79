#pragma once

#include "pipeline/scan_observer.hpp"
#include "report/run_record.hpp"
#include "report/top_view.hpp"

// The observers that keep something of each scan in memory.

namespace rvoxel::pipeline {

class ScanRecorder : public ScanObserver {
 public:
  explicit ScanRecorder(report::RunRecord& run) : run_(run) {}

  void on_scan(const SolvedScan& solved) override { run_.scans.push_back(solved.record); }

 private:
  report::RunRecord& run_;
};

class TopViewRecorder : public ScanObserver {
 public:
  void on_scan_in_background(const Scan& scan, const ScanResult& result) override {
    view_.add(scan, result);
  }

  void replace(report::TopView view) { view_ = std::move(view); }
  const report::TopView& view() const { return view_; }

 private:
  report::TopView view_;
};

}  // namespace rvoxel::pipeline
