// The headers are those of RFC 791 (IPv4), RFC 8200 (IPv6) and RFC 768 (UDP). Their checksums are
// not verified, because a network card that computes them leaves wrong ones in a capture.

#include "io/capture/datagrams.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <pcap/dlt.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/bytes.hpp"

namespace rvoxel::io {
namespace {

std::size_t network_u16(std::string_view bytes, std::size_t at) {
  return load<std::uint16_t>(bytes.data() + at, /*big_endian=*/true);
}

}  // namespace

std::string Flow::name() const {
  std::array<char, INET6_ADDRSTRLEN> text = {};
  inet_ntop(is_ipv6 ? AF_INET6 : AF_INET, address.data(), text.data(), text.size());
  return fmt::format("{}:{}", text.data(), port);
}

DatagramJoiner::DatagramJoiner(int link_type) {
  struct Link {
    int type;
    std::size_t bytes;
    std::optional<std::size_t> protocol_at;
  };
  constexpr Link kLinks[] = {{DLT_EN10MB, 14, 12}, {DLT_LINUX_SLL, 16, 14}, {DLT_LINUX_SLL2, 20, 0},
                             {DLT_NULL, 4, {}},    {DLT_LOOP, 4, {}},       {DLT_RAW, 0, {}},
                             {DLT_IPV4, 0, {}},    {DLT_IPV6, 0, {}}};
  const auto* link = std::ranges::find(kLinks, link_type, &Link::type);
  if (link == std::end(kLinks)) {
    throw InputError(fmt::format(
        "holds frames of link type {}, which is not Ethernet or IP; capture on the LiDAR's network "
        "interface",
        link_type));
  }
  link_bytes_ = link->bytes;
  protocol_at_ = link->protocol_at;
}

std::string_view DatagramJoiner::ip_packet_in(std::string_view frame) const {
  if (frame.size() < link_bytes_) return {};
  std::string_view rest = frame.substr(link_bytes_);
  if (!protocol_at_) return rest;
  std::size_t protocol = network_u16(frame, *protocol_at_);
  const auto is_vlan_tag = [&] { return protocol == 0x8100 || protocol == 0x88A8; };
  for (; is_vlan_tag() && rest.size() >= 4; rest.remove_prefix(4)) protocol = network_u16(rest, 2);
  return protocol == 0x0800 || protocol == 0x86DD ? rest : std::string_view();
}

std::optional<DatagramJoiner::Fragment> DatagramJoiner::udp_in_ipv4(std::string_view packet) {
  const std::size_t header_bytes = 4 * static_cast<std::size_t>(packet[0] & 15);
  // Ethernet pads short frames, and Velodyne's position packets claim more bytes than they have.
  packet = packet.substr(0, network_u16(packet, 2));
  if (header_bytes < 20 || packet.size() < header_bytes || packet[9] != IPPROTO_UDP) return {};
  const std::size_t flags_and_offset = network_u16(packet, 6);
  Fragment fragment = {.sender = {},
                       .id = static_cast<std::uint32_t>(network_u16(packet, 4)),
                       .offset = kFragmentUnit * (flags_and_offset & 0x1FFF),
                       .is_last = (flags_and_offset & 0x2000) == 0,
                       .bytes = packet.substr(header_bytes)};
  packet.copy(fragment.sender.address.data(), 4, 12);
  return fragment;
}

std::optional<DatagramJoiner::Fragment> DatagramJoiner::udp_in_ipv6(std::string_view packet) {
  constexpr std::size_t kHeaderBytes = 40;
  if (packet.size() < kHeaderBytes) return {};
  Fragment fragment = {.sender = {.is_ipv6 = true},
                       .bytes = packet.substr(kHeaderBytes, network_u16(packet, 4))};
  packet.copy(fragment.sender.address.data(), 16, 8);
  char protocol = packet[6];
  if (protocol == IPPROTO_FRAGMENT && fragment.bytes.size() >= 8) {
    protocol = fragment.bytes[0];
    fragment.offset = network_u16(fragment.bytes, 2) & 0xFFF8;
    fragment.is_last = (fragment.bytes[3] & 1) == 0;
    fragment.id = load<std::uint32_t>(fragment.bytes.data() + 4);
    fragment.bytes.remove_prefix(8);
  }
  return protocol == IPPROTO_UDP ? std::optional(fragment) : std::nullopt;
}

// Empty until all fragments are there, in whatever order they come.
std::string_view DatagramJoiner::join(const Fragment& fragment, TimeNs time_ns) {
  // A sender uses a number again after a while, and that must not complete an old datagram.
  constexpr TimeNs kLongestWaitNs = kNsPerSecond / 2;
  constexpr std::size_t kMostUnfinished = 64;
  const std::size_t end = fragment.offset + fragment.bytes.size();
  if (end > kMostBytes || (!fragment.is_last && end % kFragmentUnit != 0)) return {};
  std::erase_if(unfinished_, [&](const Unfinished& old) {
    return std::abs(time_ns - old.start_ns) > kLongestWaitNs;
  });
  if (unfinished_.size() > kMostUnfinished) unfinished_.pop_front();
  auto whole = std::ranges::find_if(unfinished_, [&](const Unfinished& other) {
    return other.id == fragment.id && other.sender == fragment.sender;
  });
  if (whole == unfinished_.end()) {
    whole = unfinished_.insert(whole, {fragment.sender, fragment.id, time_ns});
  }

  if (end > whole->bytes.size()) whole->bytes.resize(end);
  fragment.bytes.copy(whole->bytes.data() + fragment.offset, fragment.bytes.size());
  whole->has_end = whole->has_end || fragment.is_last;
  for (std::size_t unit = fragment.offset / kFragmentUnit; unit * kFragmentUnit < end; ++unit) {
    if (!whole->has_unit[unit]) ++whole->units;
    whole->has_unit[unit] = true;
  }
  if (!whole->has_end || whole->units * kFragmentUnit < whole->bytes.size()) return {};
  joined_ = std::move(whole->bytes);
  unfinished_.erase(whole);
  return joined_;
}

std::optional<Datagram> DatagramJoiner::add(std::string_view frame, TimeNs time_ns) {
  const std::string_view packet = ip_packet_in(frame);
  if (packet.size() < 20) return std::nullopt;
  const int version = packet[0] >> 4;
  std::optional<Fragment> fragment;
  if (version == 4) fragment = udp_in_ipv4(packet);
  if (version == 6) fragment = udp_in_ipv6(packet);
  if (!fragment) return std::nullopt;

  constexpr std::size_t kUdpHeaderBytes = 8;
  const bool is_whole = fragment->offset == 0 && fragment->is_last;
  const std::string_view udp = is_whole ? fragment->bytes : join(*fragment, time_ns);
  if (udp.size() < kUdpHeaderBytes) return std::nullopt;
  Datagram datagram = {fragment->sender, udp.substr(kUdpHeaderBytes)};
  datagram.flow.port = static_cast<std::uint16_t>(network_u16(udp, 2));
  return datagram;
}

}  // namespace rvoxel::io
