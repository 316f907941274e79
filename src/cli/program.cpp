#include "cli/program.hpp"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <cstdio>

#include "support/failure.hpp"

namespace rvoxel::cli {

int exit_code_of(const std::exception_ptr& error) {
  return describe_failure(error).is_bad_input ? kExitBadInput : kExitFailed;
}

int guarded_main(const std::function<int()>& body) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("rvoxel"));
  spdlog::set_pattern("%^%l%$: %v");
  // Past `ulimit -f`, a write then fails as on a full disk instead of ending the process.
  std::signal(SIGXFSZ, SIG_IGN);

  int code = kExitDone;
  try {
    code = body();
  } catch (const std::exception&) {
    spdlog::error("{}", describe_failure(std::current_exception()).message);
    return exit_code_of(std::current_exception());
  }
  if (code == kExitDone && (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)) {
    spdlog::error("cannot write to standard output; check the disk or pipe that it goes to");
    return kExitFailed;
  }
  return code;
}

void quieten_log() {
  spdlog::set_level(spdlog::level::warn);
}

}  // namespace rvoxel::cli
