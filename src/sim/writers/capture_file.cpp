#include "sim/writers/capture_file.hpp"

#include <arpa/inet.h>

#include <array>

#include "sim/writers/ros1_bytes.hpp"

namespace rvoxel::sim {
namespace {

/// From 192.168.1.201 to all. `fragment` holds the flags and the offset.
std::string ipv4_header(std::size_t payload_bytes, std::uint16_t id, std::size_t fragment) {
  constexpr std::size_t kChecksumWord = 5;
  std::array<std::size_t, 10> words = {
      0x4500, 20 + payload_bytes, id, fragment, 0x4011, 0, 0xC0A8, 0x01C9, 0xFFFF, 0xFFFF};
  std::size_t sum = 0;
  for (const std::size_t word : words) sum += word;
  words[kChecksumWord] = 0xFFFF - sum % 0xFFFF;
  Ros1Bytes header;
  for (const std::size_t word : words) header.put(htons(static_cast<std::uint16_t>(word)));
  return header.str();
}

}  // namespace

CaptureFile::CaptureFile(const std::filesystem::path& path) : file_(path) {
  constexpr std::uint32_t kInNanoseconds = 0xA1B23C4D;
  constexpr std::uint32_t kEthernet = 1;
  file_.write(Ros1Bytes()
                  .put(kInNanoseconds, std::uint16_t{2}, std::uint16_t{4}, std::uint64_t{0},
                       65'535U, kEthernet)
                  .str());
}

void CaptureFile::add(TimeNs arrival_ns, std::uint16_t port, std::string_view payload) {
  constexpr std::size_t kFragmentBytes = 1480;
  constexpr std::size_t kMoreFragments = 0x2000;
  const std::string ethernet = std::string(6, '\xFF') + std::string("\2\0\0\0\0\1\x08\0", 8);
  std::string udp =
      Ros1Bytes()
          .put(htons(port), htons(port), htons(static_cast<std::uint16_t>(8 + payload.size())),
               std::uint16_t{0})
          .str();
  udp += payload;
  ++datagrams_;
  for (std::size_t offset = 0; offset < udp.size(); offset += kFragmentBytes) {
    const std::string_view piece = std::string_view(udp).substr(offset, kFragmentBytes);
    const bool is_last = offset + piece.size() == udp.size();
    std::string frame = ethernet + ipv4_header(piece.size(), datagrams_,
                                               offset / 8 + (is_last ? 0 : kMoreFragments));
    frame += piece;
    file_.write(Ros1Bytes().put_time(arrival_ns).put_count(frame.size()).put_text(frame).str());
  }
}

}  // namespace rvoxel::sim
