#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rvoxel {

/// The keys "section.name" that `key` is most likely a slip for; none if nothing is near.
std::vector<std::string> similar_keys(std::string_view key, const std::vector<std::string>& known);

}  // namespace rvoxel
