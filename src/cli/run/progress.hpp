#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace rvoxel::cli {

/// A bar, the count, the rate and the time left, in at most `columns` characters. Without a total,
/// the count, the rate and the time so far.
std::string progress_line(std::size_t done, std::optional<std::size_t> total, double elapsed_s,
                          std::size_t columns);

/// Shows progress on standard error: redrawn in place on a terminal, else a log line now and then.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  void update(std::size_t done, std::optional<std::size_t> total, double elapsed_s);

  /// Call before logging anything else.
  void clear();

 private:
  bool quiet_;
  bool on_terminal_;
  bool drawn_ = false;
  double next_update_s_;
};

}  // namespace rvoxel::cli
