#pragma once

#include <rvoxel/io/source.hpp>
#include <string>
#include <string_view>

namespace rvoxel::io {

enum class PacketKind { kNone, kVelodyne, kVelodynePosition, kOuster, kOusterImu, kForeign };

inline constexpr std::string_view kOtherDatagrams = "UDP";

/// Whose packet a datagram is, by its size and its first bytes, as the type of a capture's topic.
std::string_view type_of_datagram(std::string_view payload);

/// For a topic of a capture or of a bag.
PacketKind packet_kind_of(const TopicSummary& topic);

/// Names the maker of foreign packets, and the way to convert them.
std::string advice_on_foreign_packets(const TopicSummary& topic);

/// The address or the namespace that a sensor's topics share.
std::string_view sender_of(const TopicSummary& topic);

}  // namespace rvoxel::io
