#include "io/packets/packet_recording.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/cloud/point_times.hpp"
#include "io/packets/ouster.hpp"
#include "io/packets/packet_kinds.hpp"
#include "io/packets/packet_stream.hpp"
#include "io/packets/sensor_file.hpp"
#include "io/packets/velodyne.hpp"

namespace rvoxel::io {
namespace {

class PacketScans : public ScanStream {
 public:
  PacketScans(PacketStream packets, std::unique_ptr<PacketDecoder> decoder, bool keeps_point_times,
              Findings& findings)
      : packets_(std::move(packets)),
        decoder_(std::move(decoder)),
        keeps_point_times_(keeps_point_times),
        findings_(findings) {}

  bool next(Scan& scan) override {
    std::deque<Turn>& turns = decoder_->turns();
    if (last_firings_ == 0 && decode_turns(2) && is_sliver(turns[0], turns[1].firings)) {
      turns.pop_front();
    }
    if (!decode_turns(1)) return false;
    Turn turn = std::move(turns.front());
    turns.pop_front();
    if (has_ended_ && turns.empty() && is_sliver(turn, last_firings_)) return false;
    last_firings_ = turn.firings;

    scan.points = std::move(turn.points);
    // A packet may have overtaken an earlier one.
    const double first_ns = turn.offsets_ns.empty()
                                ? to_seconds(turn.end_ns - turn.start_ns) * kNsPerSecond
                                : std::ranges::min(turn.offsets_ns);
    for (double& offset_ns : turn.offsets_ns) offset_ns -= first_ns;
    set_point_times(turn.start_ns + std::llround(first_ns), turn.offsets_ns, scan);
    if (!keeps_point_times_) scan.point_times_s.clear();
    return true;
  }

  /// How long after the arrival of its last packet the first turn ends.
  std::optional<double> lead_s() {
    if (!decode_turns(1)) return std::nullopt;
    return to_seconds(decoder_->turns().front().end_ns - arrival_ns_);
  }

 private:
  bool decode_turns(std::size_t count) {
    const auto decode = [&](const Packet& packet) {
      arrival_ns_ = packet.arrival_ns;
      decoder_->add(packet);
    };
    while (decoder_->turns().size() < count && !has_ended_) {
      has_ended_ = !packets_.next(decode);
      if (has_ended_) decoder_->finish();
    }
    return decoder_->turns().size() >= count;
  }

  /// A recording begins and ends anywhere in a turn, and a narrow piece of one is hard to place.
  bool is_sliver(const Turn& turn, std::size_t whole_firings) {
    if (2 * turn.firings >= whole_firings) return false;
    findings_.note("less than half a turn at the recording's start or end is left out");
    return true;
  }

  PacketStream packets_;
  std::unique_ptr<PacketDecoder> decoder_;
  bool keeps_point_times_;
  Findings& findings_;
  bool has_ended_ = false;
  std::size_t last_firings_ = 0;
  TimeNs arrival_ns_ = 0;
};

class OusterImu : public ImuStream {
 public:
  explicit OusterImu(PacketStream packets) : packets_(std::move(packets)) {}

  bool next(ImuSample& sample) override {
    while (next_ == samples_.size()) {
      next_ = 0;
      samples_.clear();
      if (!packets_.next([&](const Packet& packet) { samples_ = decode_ouster_imu(packet.bytes); }))
        return false;
    }
    sample = samples_[next_++];
    return true;
  }

 private:
  PacketStream packets_;
  std::vector<ImuSample> samples_;
  std::size_t next_ = 0;
};

/// From the position packets of the same sensor.
std::optional<TimeNs> utc_in_positions(const std::shared_ptr<Bag>& bag, const TopicSummary& lidar) {
  for (const TopicSummary& topic : bag->topics()) {
    if (packet_kind_of(topic) != PacketKind::kVelodynePosition ||
        sender_of(topic) != sender_of(lidar))
      continue;
    const FirstPackets first(bag, topic.name);
    for (const Packet& packet : first.packets()) {
      if (const std::optional<TimeNs> utc_ns = utc_in_position_packet(packet.bytes)) return utc_ns;
    }
  }
  return std::nullopt;
}

std::unique_ptr<PacketDecoder> open_velodyne(const SensorPlace& place,
                                             std::span<const Packet> first,
                                             const InputOptions& options, Findings& findings) {
  const std::string origin = place.recording.string() + ", " + place.topic.name;
  VelodyneModel model = tell_velodyne_model(first, options.sensor_model, origin, findings);
  const std::filesystem::path file = find_velodyne_calibration(place, options);
  if (!file.empty()) {
    apply_velodyne_calibration(file, model, findings);
  } else if (model.lasers.empty()) {
    throw InputError(fmt::format(
        "{}: holds the packets of a Velodyne {}, which cannot be decoded without its calibration; "
        "give the sensor's db.xml, or its driver's YAML file, with --set input.sensor_file=FILE",
        origin, model.name));
  }
  const bool is_from_driver = place.topic.type.ends_with("Scan");
  const VelodyneClock clock(first, is_from_driver, utc_in_positions(place.bag, place.topic),
                            findings);
  return make_velodyne_decoder(std::move(model), clock, first, options.keep_later_returns,
                               findings);
}

}  // namespace

Recording open_packets(const std::filesystem::path& path, const std::shared_ptr<Bag>& bag,
                       const TopicChoice& topics, const InputOptions& options, Findings& findings) {
  const SensorPlace place = {path, bag, topics.lidar};
  const FirstPackets first(bag, topics.lidar.name);
  Recording recording;
  std::unique_ptr<PacketDecoder> decoder;
  if (packet_kind_of(topics.lidar) == PacketKind::kVelodyne) {
    decoder = open_velodyne(place, first.packets(), options, findings);
  } else {
    if (options.sensor_model != "auto") {
      findings.warn("input.sensor_model names a Velodyne, so it has no effect on Ouster's packets");
    }
    const OusterMetadata metadata = find_ouster_metadata(place, first.packets(), options, findings);
    decoder = make_ouster_decoder(metadata, options.keep_later_returns, findings);
    if (topics.imu && packet_kind_of(*topics.imu) == PacketKind::kOusterImu) {
      recording.imu = {std::make_unique<OusterImu>(PacketStream(bag, topics.imu->name, findings)),
                       topics.imu->name, "m/s2", "rad/s"};
      if (sender_of(*topics.imu) == sender_of(topics.lidar))
        findings.info().T_imu_lidar = metadata.T_imu_sensor;
    }
  }
  findings.info().expected_scans =
      std::llround(std::ceil(bag->duration_s() * decoder->turns_per_second()));
  auto scans = std::make_unique<PacketScans>(PacketStream(bag, topics.lidar.name, findings),
                                             std::move(decoder), options.point_time_field != "none",
                                             findings);
  if (topics.imu && !recording.imu.samples) recording.imu.lidar_lead_s = scans->lead_s();
  recording.scans = std::move(scans);
  return recording;
}

}  // namespace rvoxel::io
