#include "config/settings_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/setting_json.hpp"
#include "config/settings.hpp"
#include "support/json_text.hpp"

namespace rvoxel {
namespace {

constexpr std::string_view kIntroduction = R"(# Settings

Give a setting as `--set map.voxel_size_m=2`, or in a `--config` file as
`{"map": {"voxel_size_m": 2}}`. [The command line](command-line.md#configuration) explains which
value wins. The defaults below are those of the method `default` without a preset. Add
`--print-config` to a command to see the values that it would use. Where a setting allows `null`,
which may also be written `auto`, rvoxel chooses the value itself.

This page is generated: `build/bin/rvoxel_run --list-settings > docs/settings.md`.
)";

std::string allowed_values(const Setting& setting) {
  std::vector<std::string> choices;
  for (const std::string& choice : setting.choices) {
    if (!choice.empty()) choices.push_back("`" + choice + "`");
  }
  if (!choices.empty()) return fmt::format("{}", fmt::join(choices, ", "));
  if (setting.range.min == Range{}.min) return kind_of(setting);
  if (setting.range.max == Range{}.max) return fmt::format("at least {:g}", setting.range.min);
  return fmt::format("{:.10g} to {:.10g}", setting.range.min, setting.range.max);
}

}  // namespace

std::string settings_page() {
  Config defaults;
  std::string page(kIntroduction);
  std::string section;
  for (const Setting& setting : settings_of(defaults)) {
    if (const std::string own = setting.key.substr(0, setting.key.find('.')); own != section) {
      section = own;
      page +=
          fmt::format("\n## {}\n\n| key | default | values | meaning |\n|---|---|---|---|\n", own);
    }
    page += fmt::format("| `{}` | `{}` | {} | {} |\n", setting.key, json_line(value_json(setting)),
                        allowed_values(setting), setting.help);
  }
  return page;
}

}  // namespace rvoxel
