#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace rvoxel::sweep {

struct Command {
  std::vector<std::string> arguments;
  std::filesystem::path log;  ///< Receives standard output and standard error.
  double timeout_s = 0;       ///< Zero for none.
  bool stop_at_interrupt = true;
};

struct ProcessResult {
  std::string failure;  ///< Empty after exit code 0; else such as "exited with code 2".
  double wall_s = 0;
  double peak_rss_mb = 0;
  double cpu_s = 0;     ///< With that of the processes which it waited for.
  double waited_s = 0;  ///< For a core, by its first thread; zero where the system does not say.
};

/// Runs a program in a process group of its own, which ends with it, at the time limit, or when
/// this program is interrupted or killed. Calls `while_waiting` about once a second.
ProcessResult run_process(const Command& command, const std::function<void()>& while_waiting = {});

/// The line of a log that best explains a failure.
std::string last_complaint(const std::filesystem::path& log);

}  // namespace rvoxel::sweep
