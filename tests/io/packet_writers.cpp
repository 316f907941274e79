#include "io/packet_writers.hpp"

#include <cmath>
#include <numbers>

namespace rvoxel::test {
namespace {

std::string network_order(std::size_t value) {
  return {static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string ip_packet(const Sent& sent, std::size_t id, std::size_t offset, bool has_more,
                      const std::string& piece, bool is_ipv6) {
  if (!is_ipv6) {
    return network_order(0x4500) + network_order(20 + piece.size()) + network_order(id) +
           network_order(offset / 8 + (has_more ? 0x2000 : 0)) +
           std::string("\x40\x11\0\0\x0A\0\0", 7) + sent.sender + std::string(4, '\xFF') + piece;
  }
  const bool is_fragment = has_more || offset > 0;
  const std::string extension = network_order(0x1100) + network_order(offset + (has_more ? 1 : 0)) +
                                network_order(0) + network_order(id);
  const std::string body = (is_fragment ? extension : "") + piece;
  return network_order(0x6000) + network_order(0) + network_order(body.size()) +
         network_order(is_fragment ? 0x2C40 : 0x1140) + "\xFE\x80" + std::string(13, '\0') +
         sent.sender + std::string(16, '\1') + body;
}

std::string link_header(const CaptureStyle& style) {
  const std::string protocol = network_order(style.is_ipv6 ? 0x86DD : 0x0800);
  const std::string tag = style.has_vlan_tag ? network_order(0x8100) + network_order(5) : "";
  if (style.link_type == 1) return std::string(12, '\1') + tag + protocol;
  if (style.link_type == 113) return std::string(14, '\0') + protocol;
  if (style.link_type == 276) return protocol + std::string(18, '\0');
  return style.link_type == 0 ? WireWriter().u32(2).bytes() : "";
}

std::string pcapng_block(std::size_t type, std::string body) {
  body.resize((body.size() + 3) / 4 * 4);
  return WireWriter().u32(type).u32(body.size() + 12).append(body).u32(body.size() + 12).bytes();
}

std::string frame_record(TimeNs time_ns, const std::string& frame, const CaptureStyle& style) {
  const std::string kept = frame.substr(0, style.snap_length);
  const TimeNs time_us = time_ns / 1000;
  WireWriter record;
  if (style.is_pcapng) {
    record.u32(0).u32(time_us >> 32).u32(time_us);
  } else {
    record.u32(time_us / 1'000'000).u32(time_us % 1'000'000);
  }
  record.u32(kept.size()).u32(frame.size()).append(kept);
  return style.is_pcapng ? pcapng_block(6, record.bytes()) : record.bytes();
}

}  // namespace

std::string capture_of(const Traffic& traffic, const CaptureStyle& style) {
  constexpr std::size_t kPieceBytes = 1448;
  std::string file = WireWriter()
                         .u32(0xA1B2C3D4)
                         .u32(0x40002)
                         .u32(0)
                         .u32(0)
                         .u32(65'535)
                         .u32(style.link_type)
                         .bytes();
  if (style.is_pcapng) {
    file = pcapng_block(0x0A0D0D0A,
                        WireWriter().u32(0x1A2B3C4D).u32(1).put(std::int64_t{-1}).bytes()) +
           pcapng_block(1, WireWriter().u32(style.link_type).u32(65'535).bytes());
  }
  for (std::size_t id = 0; const Sent& sent : traffic) {
    const std::string udp = network_order(9) + network_order(sent.port) +
                            network_order(8 + sent.payload.size()) + network_order(0) +
                            sent.payload;
    std::string records;
    for (std::size_t offset = 0; offset < udp.size(); offset += kPieceBytes) {
      const std::string packet = ip_packet(sent, id, offset, offset + kPieceBytes < udp.size(),
                                           udp.substr(offset, kPieceBytes), style.is_ipv6);
      records.insert(style.reverses_fragments ? 0 : records.size(),
                     frame_record(sent.arrival_ns, link_header(style) + packet, style));
    }
    file += records;
    ++id;
  }
  return file;
}

Traffic VelodyneSender::packets(double seconds) const {
  Traffic traffic;
  std::string packet;
  TimeNs first_ns = 0;
  for (int block = 0; block * block_us < seconds * 1e6; ++block) {
    const auto azimuth = static_cast<std::uint16_t>(std::lround(block * block_us * 0.36) % 36'000);
    if (azimuth > view) continue;
    const TimeNs time_ns = start_ns + std::llround(1000 * block * block_us);
    if (packet.empty()) first_ns = time_ns;
    for (int echo = 0; echo < (has_two_returns ? 2 : 1); ++echo) {
      const std::string channel = WireWriter()
                                      .put(static_cast<std::uint16_t>(5000 + 1000 * echo))
                                      .put(static_cast<char>(9 + echo))
                                      .bytes();
      packet += WireWriter().append("\xFF\xEE").put(azimuth).bytes();
      for (int i = 0; i < 32; ++i) packet += channel;
    }
    if (packet.size() < 1200) continue;
    packet += WireWriter()
                  .u32((first_ns + clock_ahead_ns) / 1000 % 3'600'000'000)
                  .put('7')
                  .put(product_id)
                  .bytes();
    traffic.push_back({first_ns, packet});
    packet.clear();
  }
  return traffic;
}

Traffic ouster_packets(int turns, std::uint32_t serial_number) {
  Traffic traffic;
  for (TimeNs first = 0; first < TimeNs{64} * turns; first += 16) {
    const auto time_ns = [](TimeNs column) { return kBagStartNs + column * kScanNs / 64; };
    WireWriter packet;
    packet.u32(1 + (first / 64 << 16))
        .append(std::string(3, '\0'))
        .u32(serial_number)
        .append(std::string(21, '\0'));
    for (TimeNs column = first; column < first + 16; ++column) {
      packet.put(time_ns(column)).u32(column % 64 + (1 << 16));
      for (int beam = 0; beam < 16; ++beam) packet.u32(7000).u32(50).u32(0);
    }
    traffic.push_back({time_ns(first + 15), packet.append(std::string(32, '\0')).bytes(), 7502});
    WireWriter imu;
    for (int i = 0; i < 3; ++i) imu.put(time_ns(first));
    for (const float value : {0.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.8F}) imu.put(value);
    traffic.push_back({time_ns(first + 15), imu.bytes(), 7503});
  }
  return traffic;
}

std::string ouster_metadata(std::uint32_t serial_number) {
  return R"({"prod_sn": ")" + std::to_string(serial_number) + R"(", "lidar_mode": "64x10",
    "data_format": {"udp_profile_lidar": "RNG19_RFL8_SIG16_NIR16"},
    "beam_altitude_angles": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
    "beam_azimuth_angles": [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    "imu_to_sensor_transform": [1, 0, 0, 6, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]})";
}

BagMessages driver_messages(const Traffic& traffic, Wire wire) {
  BagMessages messages;
  for (std::size_t i = 0; i < traffic.size();) {
    const Sent& sent = traffic[i];
    if (sent.port != 2368) {
      messages.push_back({sent.port == 7502 ? "/os/lidar_packets" : "/os/imu_packets",
                          "ouster_ros/PacketMsg", sent.arrival_ns,
                          WireWriter(wire).counted(sent.payload).bytes()});
      ++i;
      continue;
    }
    const std::size_t end = std::min(i + 50, traffic.size());
    WireWriter scan(wire);
    scan.header(sent.arrival_ns).count_of_structures(end - i);
    for (; i < end; ++i) scan.time(traffic[i].arrival_ns).append(traffic[i].payload);
    messages.push_back({"/velodyne_packets", "velodyne_msgs/VelodyneScan",
                        traffic[end - 1].arrival_ns, scan.bytes()});
  }
  return messages;
}

std::string velodyne_calibration(bool as_xml, int lasers) {
  std::string text = as_xml
                         ? "<DB>\n<distLSB_>0.4</distLSB_>\n<enabled_><item>1</item></enabled_>\n"
                         : "# id: none\nlasers:\n";
  for (int id = 0; id < lasers; ++id) {
    const double degrees = id - 8;
    if (as_xml) {
      text +=
          "<item><px class_id=\"8\">\n<id_>" + std::to_string(id) +
          "</id_>\n<rotCorrection_>90</rotCorrection_>\n<vertCorrection_>" +
          std::to_string(degrees) +
          "</vertCorrection_>\n<vertOffsetCorrection_>20</vertOffsetCorrection_>\n</px></item>\n";
    } else {
      text += "  - vert_correction: " + std::to_string(degrees * std::numbers::pi / 180) +
              "\n    laser_id: " + std::to_string(id) +
              "\n    rot_correction: 1.570796\n    vert_offset_correction: 0.2\n";
    }
  }
  return text + (as_xml ? "</DB>\n" : "distance_resolution: 0.004\n");
}

}  // namespace rvoxel::test
