#include "sweep/exec/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <optional>
#include <thread>

#include "cli/interrupt.hpp"
#include "core/time.hpp"
#include "io/text/words.hpp"
#include "support/output_file.hpp"

namespace rvoxel::sweep {
namespace {

/// The shell's code for a program that could not be started.
constexpr int kCannotStart = 127;

pid_t start(const Command& command) {
  std::vector<std::string> arguments = command.arguments;
  std::vector<char*> argv(arguments.size() + 1, nullptr);
  for (std::size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  const int log = open(command.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (log < 0) fail_to_write(command.log, errno);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) {
    setpgid(0, 0);
    // A killed sweep must leave no job behind that writes into the next one's folders.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    if (getppid() == parent) execvp(argv[0], argv.data());
    _exit(kCannotStart);
  }
  const int error = errno;
  close(log);
  if (child < 0) throw std::system_error(error, std::generic_category(), "cannot start a process");
  setpgid(child, child);
  return child;
}

/// The signal at a parent's death reaches only its own child, and not what a shell has started. So
/// a guard joins the job's group, and ends all of it. Returns -1 if there can be none.
pid_t start_guard(pid_t group) {
  const pid_t parent = getpid();
  const pid_t guard = fork();
  if (guard != 0) return guard;
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  closefrom(0);  // The sweep's locks must end with the sweep.
  setpgid(0, group);
  prctl(PR_SET_PDEATHSIG, SIGHUP);
  while (getppid() == parent) sigwaitinfo(&all, nullptr);
  kill(-group, SIGKILL);
  _exit(0);
}

void stop_guard(pid_t guard) {
  if (guard <= 0) return;
  kill(guard, SIGKILL);
  waitpid(guard, nullptr, 0);
}

/// Leaves the process unreaped, so that its number still names its group and no other.
bool has_ended(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/// Call before the process is reaped.
double time_waited_s(pid_t child) {
  TimeNs ran_ns = 0;
  TimeNs waited_ns = 0;
  std::ifstream(fmt::format("/proc/{}/schedstat", child)) >> ran_ns >> waited_ns;
  return to_seconds(waited_ns);
}

double seconds_of(const timeval& time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
}

std::string failure_of(int status) {
  if (WIFSIGNALED(status)) return fmt::format("was ended by signal {}", WTERMSIG(status));
  if (WEXITSTATUS(status) == 0) return {};
  return fmt::format("exited with code {}{}", WEXITSTATUS(status),
                     WEXITSTATUS(status) == kCannotStart ? " (program not found)" : "");
}

}  // namespace

ProcessResult run_process(const Command& command, const std::function<void()>& while_waiting) {
  constexpr double kGraceMs = 10'000;
  const Stopwatch clock;
  const pid_t child = start(command);
  const pid_t guard = start_guard(child);
  Stopwatch since_call;
  std::optional<Stopwatch> since_asked_to_stop;
  bool timed_out = false;
  while (!has_ended(child)) {
    timed_out = command.timeout_s > 0 && clock.elapsed_ms() > 1000 * command.timeout_s;
    const bool interrupted = command.stop_at_interrupt && cli::interrupt_signal() != 0;
    if (!since_asked_to_stop && (timed_out || interrupted)) {
      kill(-child, SIGTERM);
      since_asked_to_stop.emplace();
    }
    if (since_asked_to_stop && since_asked_to_stop->elapsed_ms() > kGraceMs) break;
    if (while_waiting && since_call.elapsed_ms() > 1000) {
      while_waiting();
      since_call = {};
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  const double waited_s = time_waited_s(child);
  kill(-child, SIGKILL);
  stop_guard(guard);
  int status = 0;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  return {timed_out ? fmt::format("ran past the time limit of {} s", command.timeout_s)
                    : failure_of(status),
          clock.elapsed_ms() / 1000, static_cast<double>(usage.ru_maxrss) / 1024,
          seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime), waited_s};
}

std::string last_complaint(const std::filesystem::path& log) {
  constexpr std::streamoff kTailBytes = 1 << 16;
  std::ifstream stream(log, std::ios::ate);
  stream.seekg(std::max<std::streamoff>(0, stream.tellg() - kTailBytes));
  std::string last;
  std::string last_error;
  for (std::string line; std::getline(stream, line);) {
    if (!line.empty()) last = line;
    if (io::to_lower(line).find("error:") != std::string::npos) last_error = line;
  }
  return io::printable(last_error.empty() ? last : last_error, 500);
}

}  // namespace rvoxel::sweep
