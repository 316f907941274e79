#pragma once

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <string_view>
#include <vector>

#include "support/files.hpp"

namespace rvoxel::test {

/// The path of one of our programs. A suite that calls it needs `add_dependencies` on it.
inline std::string program(const std::string& name) {
  return std::string(RVOXEL_BIN_DIR) + "/" + name;
}

inline std::string quote_for_shell(std::string_view word) {
  std::string text = "'";
  for (const char c : word) text += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return text + "'";
}

struct Outcome {
  int exit_code = 0;  ///< Minus the signal's number for a process that a signal ended.
  std::string out;
  std::string err;
};

/// A program running in the background, with its output captured.
class Process {
 public:
  /// `shell_setup` runs first in the same process, such as "cd /tmp" or "ulimit -f 8".
  explicit Process(const std::vector<std::string>& arguments, const std::string& shell_setup = "") {
    // The user's own data root must not decide a test.
    std::string script = "unset RVOXEL_DATA\n" + shell_setup + "\nexec";
    for (const std::string& argument : arguments) script += " " + quote_for_shell(argument);
    script += " </dev/null >" + quote_for_shell((output_ / "out").string()) + " 2>" +
              quote_for_shell((output_ / "err").string());
    std::string shell = "bash";
    std::string flag = "-c";
    const std::vector<char*> argv = {shell.data(), flag.data(), script.data(), nullptr};
    if (posix_spawnp(&id_, argv[0], nullptr, nullptr, argv.data(), environ) != 0) {
      throw std::runtime_error("cannot start bash");
    }
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    if (id_ == 0) return;
    signal(SIGKILL);
    waitpid(id_, nullptr, 0);
  }

  void signal(int number) const {
    if (id_ != 0) kill(id_, number);
  }

  Outcome wait() {
    int status = 0;
    waitpid(id_, &status, 0);
    id_ = 0;
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), read_file(output_ / "out"),
            read_file(output_ / "err")};
  }

 private:
  TempDir output_;
  pid_t id_ = 0;
};

inline Outcome run_process(const std::vector<std::string>& arguments,
                           const std::string& shell_setup = "") {
  return Process(arguments, shell_setup).wait();
}

/// Waits for what another process is about to do. False if it has not happened after two minutes.
template <class Condition>
bool eventually(const Condition& holds) {
  for (int tries = 0; tries < 120'000; ++tries) {
    if (holds()) return true;
    usleep(1000);
  }
  return false;
}

}  // namespace rvoxel::test
