#include "sweep/gate/verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "report/html.hpp"

namespace rvoxel::sweep {
namespace {

/// XML cannot hold control characters, not even escaped.
std::string xml_text(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' && c != '\n'; }, ' ');
  return report::escape_html(text);
}

}  // namespace

void Verdict::hold_count(const std::string& key, double expected, double count) {
  if (count >= expected) return;
  failures.push_back(
      fmt::format("shortened: {} {}, where the baseline has {}", count, key, expected));
}

void Verdict::hold_figure(const std::string& key, double expected, std::optional<double> value,
                          double limit) {
  if (!value) {
    failures.push_back(fmt::format("{} is missing, where the baseline has {:.4f}", key, expected));
    return;
  }
  const std::string change =
      expected > 0 ? fmt::format("{:+.1f} %", 100 * (*value / expected - 1)) : "";
  lines.push_back(fmt::format("{:<28} {:>10.4f} -> {:>10.4f} {:>10}   limit {:.4f}", key, expected,
                              *value, change, limit));
  if (*value <= limit) return;
  failures.push_back(fmt::format("regression: {} rose from {:.4f} to {:.4f}, past {:.4f}", key,
                                 expected, *value, limit));
}

std::ptrdiff_t count_failed(const std::vector<Verdict>& verdicts) {
  return std::count_if(verdicts.begin(), verdicts.end(),
                       [](const Verdict& verdict) { return !verdict.failures.empty(); });
}

void print_verdicts(const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) {
    fmt::print("{} {}\n", verdict.failures.empty() ? "ok  " : "FAIL", verdict.id);
    for (const std::string& line : verdict.lines) fmt::print("       {}\n", line);
    for (const std::string& failure : verdict.failures) fmt::print("     ! {}\n", failure);
  }
  const std::ptrdiff_t failed = count_failed(verdicts);
  fmt::print("{} passed, {} failed\n", std::ssize(verdicts) - failed, failed);
}

std::string junit_xml(const std::vector<Verdict>& verdicts) {
  std::string cases;
  for (const Verdict& verdict : verdicts) {
    cases +=
        fmt::format("  <testcase classname=\"rvoxel_sweep\" name=\"{}\">\n", xml_text(verdict.id));
    if (!verdict.failures.empty()) {
      cases += fmt::format("    <failure message=\"{0}\">{0}</failure>\n",
                           xml_text(fmt::to_string(fmt::join(verdict.failures, "; "))));
    }
    cases += fmt::format("    <system-out>{}</system-out>\n  </testcase>\n",
                         xml_text(fmt::to_string(fmt::join(verdict.lines, "\n"))));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuite name=\"rvoxel_sweep check\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n"
      "{}</testsuite>\n",
      verdicts.size(), count_failed(verdicts), cases);
}

}  // namespace rvoxel::sweep
