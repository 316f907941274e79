#include "io/bag/bag_file.hpp"

#include <fmt/format.h>

namespace rvoxel::io {

Channel& BagContents::channel(std::uint32_t id) {
  if (channels.size() >= kMaxTopics && !channels.contains(id)) {
    throw InputError(fmt::format(
        "has more than the limit of {} topics; copy the LiDAR's and the IMU's into a new bag",
        kMaxTopics));
  }
  return channels[id];
}

void BagContents::extend_to(TimeNs arrival_ns) {
  first_ns = std::min(first_ns, arrival_ns);
  last_ns = std::max(last_ns, arrival_ns);
}

const Channel* BagContents::carrying(std::uint32_t id, const std::string& topic) const {
  const auto found = channels.find(id);
  return found != channels.end() && found->second.topic == topic ? &found->second : nullptr;
}

void BagOrigin::warn_of_damage(const std::string& place, std::string_view cause) const {
  findings->warn(name, fmt::format("{} is cut short or damaged at {}: {}; only its intact messages "
                                   "are read",
                                   name, place, cause));
}

void check_size(std::string_view what, std::uint64_t size, std::size_t limit) {
  if (size <= limit) return;
  throw InputError(fmt::format(
      "a {0} claims {1} bytes, past the limit of {2} MiB; the file is probably damaged: copy it "
      "again, or rewrite it with smaller {0}s",
      what, size, limit / kMiB));
}

}  // namespace rvoxel::io
