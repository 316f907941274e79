#pragma once

#include <string>

namespace rvoxel {

/// Every setting with its default, range and help, as Markdown: the content of `docs/settings.md`.
std::string settings_page();

}  // namespace rvoxel
