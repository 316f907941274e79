#include "support/embedded.hpp"

#include <stdexcept>
#include <string>

namespace rvoxel {

std::string_view embedded_text(EmbeddedFiles files, std::string_view name) {
  for (const EmbeddedFile& file : files) {
    if (file.name == name) return file.text;
  }
  throw std::logic_error(std::string(name) + " is not built into this program");
}

}  // namespace rvoxel
