#include "odometry/watch/findings.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace rvoxel::watch {

void Findings::report(Finding::Kind kind, std::string cause, std::string remedy) {
  const auto open = std::find_if(list_.rbegin(), list_.rend(), [&](const Finding& finding) {
    return finding.kind == kind && finding.last_ns >= before_ns_;
  });
  Finding& finding =
      open != list_.rend() ? *open : list_.emplace_back(Finding{kind, now_ns_, now_ns_, {}, {}});
  finding.last_ns = now_ns_;
  finding.cause = std::move(cause);
  finding.remedy = std::move(remedy);
}

std::string decimal(double value, int decimals) {
  std::array<char, 32> text = {};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::fixed, decimals)
                           .ptr};
}

}  // namespace rvoxel::watch
