#include "cli/run/progress.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <utility>

namespace rvoxel::cli {
namespace {

constexpr double kRedrawIntervalS = 0.1;
constexpr double kLogIntervalS = 30;
constexpr std::size_t kUsualColumns = 80;

std::string clock_text(double duration_s) {
  const std::int64_t s = std::llround(duration_s);
  if (s < 3600) return fmt::format("{}:{:02}", s / 60, s % 60);
  return fmt::format("{}:{:02}:{:02}", s / 3600, s / 60 % 60, s % 60);
}

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string(terminal) != "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                         : kUsualColumns;
}

}  // namespace

std::string progress_line(std::size_t done, std::optional<std::size_t> total, double elapsed_s,
                          std::size_t columns) {
  const double rate = static_cast<double>(done) / elapsed_s;
  if (!total || done == 0 || done > *total) {
    return fmt::format("{} scans  {:.0f} scans/s  {} so far", done, rate, clock_text(elapsed_s))
        .substr(0, columns);
  }
  constexpr std::size_t kBarColumns = 24;
  const std::string bar =
      fmt::format("[{:-<{}}] ", std::string(kBarColumns * done / *total, '#'), kBarColumns);
  const std::string text =
      fmt::format("{:3}%  {}/{} scans  {:.0f} scans/s  {} left", 100 * done / *total, done, *total,
                  rate, clock_text(static_cast<double>(*total - done) / rate));
  return bar.size() + text.size() <= columns ? bar + text : text.substr(0, columns);
}

ProgressBar::ProgressBar(bool quiet)
    : quiet_(quiet), on_terminal_(can_redraw()), next_update_s_(on_terminal_ ? 0 : kLogIntervalS) {}

void ProgressBar::update(std::size_t done, std::optional<std::size_t> total, double elapsed_s) {
  if (quiet_ || elapsed_s < next_update_s_) return;
  next_update_s_ = elapsed_s + (on_terminal_ ? kRedrawIntervalS : kLogIntervalS);
  if (!on_terminal_) {
    spdlog::info("{}", progress_line(done, total, elapsed_s, kUsualColumns));
    return;
  }
  const std::string line = progress_line(done, total, elapsed_s, terminal_columns() - 1);
  std::fputs(("\r" + line + "\033[K").c_str(), stderr);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (std::exchange(drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace rvoxel::cli
