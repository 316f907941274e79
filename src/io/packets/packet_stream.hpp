#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "io/ros/messages.hpp"
#include "io/ros/topic_stream.hpp"

namespace rvoxel::io {

/// A sensor's packets, whether a capture holds them or a driver's messages.
class PacketStream {
 public:
  PacketStream(const std::shared_ptr<Bag>& bag, const std::string& topic, Findings& findings)
      : topic_(bag, topic, findings), name_(topic), findings_(findings) {}

  /// Hands the next packet to `decode`, and counts it if that throws a DamageError. False at the
  /// end.
  bool next(const std::function<void(const Packet&)>& decode);

 private:
  TopicStream topic_;
  std::string name_;
  Findings& findings_;
  std::vector<Packet> packets_;  ///< Of the last message.
  std::size_t next_ = 0;
};

/// Copies of a topic's first packets, from which its sensor is told.
class FirstPackets {
 public:
  FirstPackets(const std::shared_ptr<Bag>& bag, const std::string& topic);

  const std::vector<Packet>& packets() const { return packets_; }

 private:
  std::vector<std::unique_ptr<std::string>> bytes_;
  std::vector<Packet> packets_;
};

}  // namespace rvoxel::io
