#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rvoxel {

/// `text` in single quotes: one word to a shell, wherever it stands.
std::string shell_quoted(std::string_view text);

/// For people to read: as an argument, `text` is quoted only if it has to be.
std::string shell_argument(std::string_view text);

/// The arguments as one line that a shell would split into the same words.
std::string quote_command_line(const std::vector<std::string>& arguments);

}  // namespace rvoxel
