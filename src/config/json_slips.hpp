#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

// What people write in a JSON file that is not JSON.

namespace rvoxel {

/// Turns lines of plain text above the opening brace and a Markdown fence into spaces, so that line
/// numbers stay. A line there that may be meant as a setting is an InputError that starts with
/// `origin`.
void blank_out_title(std::string& text, const std::string& origin);

/// The place, cause and fix, if the parser stopped after `bytes_read` because of a decimal comma.
std::optional<std::string> decimal_comma_at(std::string_view text, std::size_t bytes_read);

}  // namespace rvoxel
