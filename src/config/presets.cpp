#include "config/presets.hpp"

#include <algorithm>

#include "support/embedded.hpp"

namespace rvoxel {

EmbeddedFiles preset_files();

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : preset_files()) {
    names.emplace_back(file.name.substr(0, file.name.rfind('.')));
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::string_view preset_text(const std::string& name) {
  return embedded_text(preset_files(), name + ".json");
}

}  // namespace rvoxel
