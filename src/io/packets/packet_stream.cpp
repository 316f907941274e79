#include "io/packets/packet_stream.hpp"

#include <fmt/format.h>

#include "io/damage.hpp"

namespace rvoxel::io {

bool PacketStream::next(const std::function<void(const Packet&)>& decode) {
  while (next_ == packets_.size()) {
    next_ = 0;
    packets_.clear();
    if (!topic_.next([&](const Message& message) { packets_ = decode_packets(message); }))
      return false;
  }
  try {
    decode(packets_[next_++]);
  } catch (const DamageError& damage) {
    findings_.count(fmt::format("packets of {} dropped because they are damaged", name_),
                    fmt::format("is in {}: {}", topic_.place(), damage.what()));
  }
  return true;
}

FirstPackets::FirstPackets(const std::shared_ptr<Bag>& bag, const std::string& topic) {
  constexpr std::size_t kPackets = 64;
  constexpr std::size_t kMostBytes = 65'535;
  Findings reported_later;
  PacketStream stream(bag, topic, reported_later);
  const auto keep = [&](const Packet& packet) {
    bytes_.push_back(std::make_unique<std::string>(packet.bytes.substr(0, kMostBytes)));
    packets_.push_back({packet.arrival_ns, *bytes_.back()});
  };
  while (packets_.size() < kPackets && stream.next(keep)) {
  }
}

}  // namespace rvoxel::io
