#include "cli/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace rvoxel::cli {
namespace {

constexpr int kSignalExitBase = 128;

std::atomic<int> first_signal = 0;
std::atomic<std::int64_t> first_signal_ms = 0;

void on_interrupt(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  if (first_signal == 0) {
    first_signal_ms = now_ms;
    first_signal = signal;
  } else if (now_ms - first_signal_ms >= 1000) {
    // Sooner than that it is the same request: `timeout` signals both the process and its group.
    _exit(kSignalExitBase + signal);
  }
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);

  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, nullptr);  // Respect `nohup`.

  // Unlike SIG_IGN, an empty handler is not passed on to the programs that this one starts.
  action.sa_handler = [](int /*signal*/) {};
  sigaction(SIGPIPE, &action, nullptr);
}

int interrupt_signal() {
  return first_signal;
}

int interrupt_exit_code() {
  return kSignalExitBase + first_signal;
}

}  // namespace rvoxel::cli
