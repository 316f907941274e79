#include "pipeline/run_log.hpp"

#include "support/failure.hpp"
#include "support/output_file.hpp"

namespace rvoxel::pipeline {

void RunLog::note(const std::string& text) {
  record_.notes.push_back(text);
  observer_.on_message(Severity::kNote, text);
}

void RunLog::warn(const std::string& text) {
  record_.warnings.push_back(text);
  observer_.on_message(Severity::kWarning, text);
}

void RunLog::attempt(const std::function<void()>& step, const char* if_out_of_memory) {
  try {
    step();
  } catch (const OutputError&) {
    lacks_files_ = true;
    fail();
  } catch (const std::bad_alloc&) {
    fail(if_out_of_memory);
  } catch (const std::exception&) {
    fail();
  }
}

void RunLog::fail(const char* own_message) {
  const std::exception_ptr error = std::current_exception();
  const std::string message =
      own_message != nullptr ? own_message : describe_failure(error).message;
  if (message == record_.error) return;  // Each later step may meet the same fault.
  if (!first_failure_) {
    first_failure_ = error;
    record_.status = RunStatus::kFailed;
    record_.error = message;
  }
  observer_.on_message(Severity::kError, message);
}

}  // namespace rvoxel::pipeline
