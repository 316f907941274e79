#include "cli/run/run_command.hpp"

#include <spdlog/spdlog.h>

#include <cstdio>

#include "cli/interrupt.hpp"
#include "cli/program.hpp"
#include "cli/run/progress.hpp"

namespace rvoxel::cli {
namespace {

spdlog::level::level_enum log_level_of(pipeline::Severity severity) {
  if (severity == pipeline::Severity::kNote) return spdlog::level::info;
  return severity == pipeline::Severity::kWarning ? spdlog::level::warn : spdlog::level::err;
}

class TerminalObserver : public pipeline::Observer {
 public:
  explicit TerminalObserver(bool quiet) : bar_(quiet) {}

  void on_message(pipeline::Severity severity, const std::string& text) override {
    bar_.clear();
    spdlog::log(log_level_of(severity), "{}", text);
  }

  void on_scan(const ScanResult& /*result*/, const pipeline::Progress& progress) override {
    bar_.update(progress.scans, progress.expected_scans, progress.elapsed_s);
  }

  bool should_stop() override { return interrupt_signal() != 0; }

 private:
  ProgressBar bar_;
};

/// The bar is gone by the time that this returns.
pipeline::Result run_with_progress(const pipeline::Request& request, bool quiet) {
  TerminalObserver observer(quiet);
  return pipeline::run(request, observer);
}

}  // namespace

int run_on_terminal(const pipeline::Request& request, bool quiet) {
  catch_interrupts();
  const pipeline::Result result = run_with_progress(request, quiet);
  std::fputs(result.summary_text.c_str(), stdout);
  if (result.status == RunStatus::kFailed) return exit_code_of(result.cause);
  return result.status == RunStatus::kInterrupted ? interrupt_exit_code() : kExitDone;
}

}  // namespace rvoxel::cli
