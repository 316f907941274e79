// The formats and the geometry are those of "Sensor Data" in Ouster's sensor documentation. The
// newer profiles were measured by giving made-up packets to ouster-sdk.

#include "io/packets/ouster.hpp"

#include <fmt/format.h>

#include <numbers>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "io/damage.hpp"

namespace rvoxel::io {
namespace {

/// A packet is a header, columns of pixels, and a footer as long as the header.
class OusterLayout {
 public:
  explicit OusterLayout(const OusterMetadata& metadata)
      : is_legacy_(metadata.profile.is_legacy()),
        has_safety_header_(metadata.has_safety_header),
        header_bytes_(is_legacy_ ? 0 : 32),
        column_bytes_((is_legacy_ ? 20 : 12) +
                      metadata.beams.size() * metadata.profile.pixel_bytes),
        packet_bytes_(2 * header_bytes_ + metadata.columns_per_packet * column_bytes_) {}

  struct Column {
    TimeNs time_ns = 0;
    std::size_t number = 0;
    bool is_valid = false;
    const char* pixels = nullptr;
  };

  std::size_t packet_bytes() const { return packet_bytes_; }

  /// Early drivers put one byte more into their messages.
  bool fits(std::string_view packet) const {
    return packet.size() == packet_bytes_ || packet.size() == packet_bytes_ + 1;
  }

  Column column(std::string_view packet, std::size_t index) const {
    const char* start = packet.data() + header_bytes_ + index * column_bytes_;
    return {clamped_stamp(load<std::uint64_t>(start)), load<std::uint16_t>(start + 8),
            (start[is_legacy_ ? column_bytes_ - 4 : 10] & 1) != 0, start + (is_legacy_ ? 16 : 12)};
  }

  std::optional<std::uint64_t> serial_number(std::string_view packet) const {
    if (is_legacy_) return std::nullopt;
    return load<std::uint64_t>(packet.data() + (has_safety_header_ ? 11 : 7)) & 0xFF'FFFF'FFFF;
  }

 private:
  bool is_legacy_;
  bool has_safety_header_;
  std::size_t header_bytes_;
  std::size_t column_bytes_;
  std::size_t packet_bytes_;
};

std::optional<std::string> why_packet_misfits(const OusterMetadata& metadata,
                                              std::string_view packet) {
  const OusterLayout layout(metadata);
  if (!layout.fits(packet)) {
    return fmt::format("the packet has {} bytes, where {} beams in the profile {} take {}",
                       packet.size(), metadata.beams.size(), metadata.profile.name,
                       layout.packet_bytes());
  }
  const std::uint64_t sent = layout.serial_number(packet).value_or(0);
  const std::uint64_t stated = metadata.serial_number.value_or(0);
  if (sent == 0 || stated == 0 || sent == stated) return std::nullopt;
  return fmt::format("the packet is from the sensor {}, and the metadata from {}", sent, stated);
}

/// The metadata of another lidar_mode would spread the columns over the wrong angles. The time
/// between columns shows that. 1024x20 and 2048x10 have the same, but differ in their frames.
std::optional<std::string> why_mode_misfits(const OusterMetadata& metadata,
                                            std::span<const Packet> packets) {
  const OusterLayout layout(metadata);
  const double stated_hz = metadata.turns_per_second * static_cast<double>(metadata.columns);
  std::optional<std::string> misfit;
  for (const Packet& packet : packets) {
    if (!layout.fits(packet.bytes)) continue;
    const OusterLayout::Column first = layout.column(packet.bytes, 0);
    const OusterLayout::Column last = layout.column(packet.bytes, metadata.columns_per_packet - 1);
    if (!first.is_valid || !last.is_valid || last.time_ns <= first.time_ns) continue;
    const double sent_hz = static_cast<double>(metadata.columns_per_packet - 1) /
                           to_seconds(last.time_ns - first.time_ns);
    if (std::abs(sent_hz / stated_hz - 1) < 0.25) return std::nullopt;
    misfit = fmt::format(
        "the packets hold {:.0f} columns a second, and the metadata's lidar_mode {:.0f}", sent_hz,
        stated_hz);
  }
  return misfit;
}

class OusterDecoder : public PacketDecoder {
 public:
  OusterDecoder(OusterMetadata metadata, bool keeps_second_returns, Findings& findings)
      : metadata_(std::move(metadata)),
        layout_(metadata_),
        returns_(keeps_second_returns ? metadata_.profile.returns : 1),
        column_ns_(kNsPerSecond /
                   (metadata_.turns_per_second * static_cast<double>(metadata_.columns))),
        findings_(findings),
        has_column_(metadata_.columns),
        had_column_(metadata_.columns) {
    for (const OusterBeam& beam : metadata_.beams) {
      const double up = beam.elevation_deg * kRadPerDeg;
      const double left = -beam.azimuth_deg * kRadPerDeg;
      rays_.emplace_back(Eigen::Vector3d(std::cos(up) * std::cos(left),
                                         std::cos(up) * std::sin(left), std::sin(up))
                             .cast<float>());
    }
  }

  void add(const Packet& packet) override {
    if (const auto misfit = why_packet_misfits(metadata_, packet.bytes)) throw DamageError(*misfit);
    read_columns(packet.bytes);
    if (columns_.empty()) return;

    // The times tell the turns apart even where a frame's number is damaged or a sensor restarts.
    const OusterLayout::Column& first = columns_.front();
    const TimeNs origin_ns =
        first.time_ns - std::llround(static_cast<double>(first.number) * column_ns_);
    const double turns = to_seconds(origin_ns - origin_ns_) * metadata_.turns_per_second;
    if (growing().firings > 0 && std::abs(turns + 1) < 0.25) return;  // Overtaken by the next turn.
    if (growing().firings > 0 && std::abs(std::abs(turns) - 0.5) < 0.1) {
      findings_.warn(
          "Ouster's frames last half as long as the metadata's lidar_mode says, so the points are "
          "misplaced; set input.sensor_file to the metadata that was saved with these packets");
    }
    if (growing().firings == 0 || std::abs(turns) >= 0.25) {
      finish();
      origin_ns_ = origin_ns;
    }
    for (const OusterLayout::Column& column : columns_) add_column(column);
  }

  // A column is lost if an earlier turn had it. That leaves out those of a limited field of view.
  void finish() override {
    finish_turn();
    if (turns().empty()) return;
    std::size_t lost = 0;
    for (std::size_t i = 0; i < metadata_.columns; ++i) {
      if (had_column_[i] && !has_column_[i]) ++lost;
    }
    // Only the following turn shows that this one was not cut by the recording's end.
    if (last_lost_ > 0) {
      findings_.count(
          kLostPackets, "is in the scan at " + stamp_text(last_end_ns_),
          (last_lost_ + metadata_.columns_per_packet - 1) / metadata_.columns_per_packet);
    }
    last_lost_ = lost;
    last_end_ns_ = turns().back().end_ns;
    for (std::size_t i = 0; i < metadata_.columns; ++i)
      had_column_[i] = had_column_[i] || has_column_[i];
    has_column_.assign(metadata_.columns, false);
  }

  double turns_per_second() const override { return metadata_.turns_per_second; }

 private:
  /// Keeps the valid ones.
  void read_columns(std::string_view packet) {
    constexpr double kMostJitterNs = 2e6;
    columns_.clear();
    for (std::size_t i = 0; i < metadata_.columns_per_packet; ++i) {
      const OusterLayout::Column column = layout_.column(packet, i);
      if (!column.is_valid) continue;
      if (column.number >= metadata_.columns) {
        throw DamageError(fmt::format("it has column {}, and the metadata's lidar_mode only {}",
                                      column.number, metadata_.columns));
      }
      const OusterLayout::Column& first = columns_.empty() ? column : columns_.front();
      const std::size_t steps = column.number - first.number;
      if (steps > i || std::abs(static_cast<double>(column.time_ns - first.time_ns) -
                                static_cast<double>(steps) * column_ns_) > kMostJitterNs) {
        throw DamageError("the numbers or the times of its columns are not in a row");
      }
      columns_.push_back(column);
    }
  }

  void add_column(const OusterLayout::Column& column) {
    if (has_column_[column.number]) return;  // Captured twice.
    has_column_[column.number] = true;
    const double offset_ns = begin_firing(column.time_ns);

    // The encoder turns clockwise. A range counts from the axis, and is bent at the beam's origin.
    const double encoder_rad = -2 * std::numbers::pi * static_cast<double>(column.number) /
                               static_cast<double>(metadata_.columns);
    const Pose T_sensor_head =
        metadata_.T_sensor_lidar * Eigen::AngleAxisd(encoder_rad, Eigen::Vector3d::UnitZ());
    const Eigen::Matrix3f rotation = T_sensor_head.linear().cast<float>();
    const Eigen::Vector3f origin_m = (T_sensor_head * metadata_.beam_origin_m).cast<float>();
    const auto inner_m = static_cast<float>(metadata_.beam_origin_m.norm());

    const OusterProfile& profile = metadata_.profile;
    const std::uint32_t mask = (1U << profile.range_bits) - 1;
    const float unit_m = 0.001F * static_cast<float>(profile.range_unit_mm);
    const char* pixel = column.pixels;
    for (const Eigen::Vector3f& ray : rays_) {
      for (const char* echo = pixel; echo < pixel + 4 * returns_; echo += 4) {
        const std::uint32_t range = load<std::uint32_t>(echo) & mask;
        if (range == 0) continue;
        const Eigen::Vector3f p =
            origin_m + (unit_m * static_cast<float>(range) - inner_m) * (rotation * ray);
        add_point({p.x(), p.y(), p.z(),
                   static_cast<float>(load<std::uint8_t>(echo + profile.reflectivity_at))},
                  offset_ns);
      }
      pixel += profile.pixel_bytes;
    }
  }

  OusterMetadata metadata_;
  OusterLayout layout_;
  std::ptrdiff_t returns_;
  double column_ns_;
  Findings& findings_;
  std::vector<Eigen::Vector3f> rays_;
  std::vector<OusterLayout::Column> columns_;  ///< Of the last packet.
  TimeNs origin_ns_ = 0;                       ///< When the growing turn was at column zero.
  std::vector<bool> has_column_;
  std::vector<bool> had_column_;  ///< In any earlier turn.
  std::size_t last_lost_ = 0;
  TimeNs last_end_ns_ = 0;
};

Eigen::Vector3d three_floats(const char* bytes) {
  return {load<float>(bytes), load<float>(bytes + 4), load<float>(bytes + 8)};
}

}  // namespace

std::optional<std::string> why_ouster_packets_misfit(const OusterMetadata& metadata,
                                                     std::span<const Packet> packets) {
  std::optional<std::string> misfit;
  for (const Packet& packet : packets) {
    misfit = why_packet_misfits(metadata, packet.bytes);
    if (!misfit) return why_mode_misfits(metadata, packets);
  }
  return misfit;
}

std::unique_ptr<PacketDecoder> make_ouster_decoder(OusterMetadata metadata,
                                                   bool keeps_second_returns, Findings& findings) {
  findings.note(fmt::format(
      "sensor: Ouster {}, {} beams by {} columns, profile {}; times are on its own clock",
      metadata.product, metadata.beams.size(), metadata.columns, metadata.profile.name));
  if (metadata.profile.returns > 1 && !keeps_second_returns) findings.note(kSecondReturnsNote);
  return std::make_unique<OusterDecoder>(std::move(metadata), keeps_second_returns, findings);
}

std::vector<ImuSample> decode_ouster_imu(std::string_view packet) {
  constexpr std::size_t kLegacyBytes = 48;
  constexpr double kOneG = 9.80665;
  if (packet.size() == kLegacyBytes || packet.size() == kLegacyBytes + 1) {
    // Of its three stamps, the last is the gyroscope's.
    return {{clamped_stamp(load<std::uint64_t>(packet.data() + 16)),
             kRadPerDeg * three_floats(packet.data() + 36),
             kOneG * three_floats(packet.data() + 24)}};
  }
  constexpr std::size_t kHeadBytes = 132;  // The header, and an NMEA sentence with its stamp.
  constexpr std::size_t kSampleBytes = 36;
  constexpr std::size_t kFooterBytes = 32;
  if (packet.size() < kHeadBytes + kFooterBytes ||
      (packet.size() - kHeadBytes - kFooterBytes) % kSampleBytes != 0) {
    throw DamageError(fmt::format("its {} bytes fit no profile of the IMU", packet.size()));
  }
  std::vector<ImuSample> samples;
  for (std::size_t at = kHeadBytes; at + kFooterBytes < packet.size(); at += kSampleBytes) {
    const char* sample = packet.data() + at;
    if ((sample[10] & 1) == 0) continue;
    samples.push_back({clamped_stamp(load<std::uint64_t>(sample)), three_floats(sample + 24),
                       three_floats(sample + 12)});
  }
  return samples;
}

}  // namespace rvoxel::io
