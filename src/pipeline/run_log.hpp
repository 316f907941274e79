#pragma once

#include <exception>
#include <functional>
#include <rvoxel/pipeline/run.hpp>
#include <string>

#include "report/run_record.hpp"

namespace rvoxel::pipeline {

/// Enters a run's notes, warnings and first error in its record, and passes each to the observer.
class RunLog {
 public:
  RunLog(report::RunRecord& record, Observer& observer) : record_(record), observer_(observer) {}

  void note(const std::string& text);
  void warn(const std::string& text);

  /// A step that throws marks the run as failed, but the steps after it still save what they can.
  /// `if_out_of_memory` is the error for a step that has advice of its own on that.
  void attempt(const std::function<void()>& step, const char* if_out_of_memory = nullptr);

  /// What the first step to fail has thrown.
  const std::exception_ptr& first_failure() const { return first_failure_; }

  /// Whether any step could not write its file.
  bool lacks_files() const { return lacks_files_; }

 private:
  /// Enters the exception that is being handled.
  void fail(const char* own_message = nullptr);

  report::RunRecord& record_;
  Observer& observer_;
  std::exception_ptr first_failure_;
  bool lacks_files_ = false;
};

}  // namespace rvoxel::pipeline
