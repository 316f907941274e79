#include "cli/program.hpp"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <new>
#include <rvoxel/core/error.hpp>

namespace rvoxel::cli {

int exit_code_of(const std::function<int()>& body, std::string& message) {
  int code = kExitFailed;
  try {
    return body();
  } catch (const InputError& error) {
    code = kExitBadInput;
    message = error.what();
  } catch (const std::filesystem::filesystem_error& error) {
    code = kExitBadInput;
    message = error.path1().string() + ": " + error.code().message() +
              "; check the path and its permissions";
  } catch (const std::bad_alloc&) {
    message = "out of memory; allow the process more, or lower map.memory_budget_mb";
  } catch (const std::exception& error) {
    message = error.what();
  }
  spdlog::error("{}", message);
  return code;
}

int guarded_main(const std::function<int()>& body) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("rvoxel"));
  spdlog::set_pattern("%^%l%$: %v");
  // Past `ulimit -f`, a write then fails as on a full disk instead of ending the process.
  std::signal(SIGXFSZ, SIG_IGN);

  std::string message;
  const int code = exit_code_of(body, message);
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
