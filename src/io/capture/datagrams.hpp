#pragma once

#include <array>
#include <bitset>
#include <compare>
#include <cstdint>
#include <deque>
#include <optional>
#include <rvoxel/core/scan.hpp>
#include <string>
#include <string_view>

namespace rvoxel::io {

/// One sender's datagrams to one port.
struct Flow {
  std::array<char, 16> address = {};
  bool is_ipv6 = false;
  std::uint16_t port = 0;

  bool operator==(const Flow&) const = default;
  auto operator<=>(const Flow&) const = default;

  /// "192.168.1.201:2368"
  std::string name() const;
};

struct Datagram {
  Flow flow;
  std::string_view payload;  ///< Lasts until the next frame is added, and as long as that frame.
};

/// Takes UDP datagrams out of a network's frames, over IPv4 or IPv6, and joins their fragments.
class DatagramJoiner {
 public:
  /// `link_type` is one of libpcap's DLT_ values. Throws InputError for one that is not known.
  explicit DatagramJoiner(int link_type);

  /// Nothing for other traffic, and for a fragment that does not complete its datagram.
  std::optional<Datagram> add(std::string_view frame, TimeNs time_ns);

 private:
  static constexpr std::size_t kMostBytes = 65'535;
  static constexpr std::size_t kFragmentUnit = 8;

  struct Fragment {
    Flow sender;
    std::uint32_t id = 0;
    std::size_t offset = 0;
    bool is_last = true;
    std::string_view bytes;
  };

  struct Unfinished {
    Flow sender;
    std::uint32_t id = 0;
    TimeNs start_ns = 0;
    std::string bytes = {};
    std::bitset<kMostBytes / kFragmentUnit + 1> has_unit = {};
    std::size_t units = 0;
    bool has_end = false;
  };

  std::string_view ip_packet_in(std::string_view frame) const;
  static std::optional<Fragment> udp_in_ipv4(std::string_view packet);
  static std::optional<Fragment> udp_in_ipv6(std::string_view packet);
  std::string_view join(const Fragment& fragment, TimeNs time_ns);

  std::size_t link_bytes_ = 0;
  std::optional<std::size_t> protocol_at_;  ///< Where the link's header names its content.
  std::deque<Unfinished> unfinished_;
  std::string joined_;
};

}  // namespace rvoxel::io
