#include "io/packets/velodyne.hpp"

#include <fmt/format.h>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "io/damage.hpp"

namespace rvoxel::io {
namespace {

constexpr double kRadPerAzimuth = kRadPerDeg / 100;
/// At the 1,200 rpm of the fastest setting, no model turns by a degree from one firing to the next.
constexpr int kMostAzimuthStep = 100;
/// At the 300 rpm of the slowest, a turn is shorter.
constexpr TimeNs kLongestTurnNs = 250'000'000;

/// A laser at its place in a firing, ready for the inner loop.
struct VelodyneChannel {
  VelodyneChannel(const VelodyneLaser& of, double share_of_firing)
      : laser(of),
        share(share_of_firing),
        level(std::cos(of.elevation_rad)),
        rise(std::sin(of.elevation_rad)),
        cos_rotation(std::cos(of.rotation_rad)),
        sin_rotation(std::sin(of.rotation_rad)) {}

  /// `forward` and `right` are the cosine and the sine of the clockwise azimuth.
  Point point_at(double range_m, double forward, double right, float intensity) const {
    const double ahead = forward * cos_rotation + right * sin_rotation;
    const double aside = right * cos_rotation - forward * sin_rotation;
    double forward_m = range_m + laser.distance_correction_m;
    double right_m = forward_m;
    // The HDL-64E's manual measures its corrections at these distances, and interpolates them.
    constexpr double kFarM = 25.04;
    constexpr double kNearXM = 2.4;
    constexpr double kNearYM = 1.93;
    if (laser.near_correction_x_m != 0 && forward_m < kFarM) {
      const double level_m = forward_m * level;
      right_m += (laser.near_correction_x_m - laser.distance_correction_m) *
                 (kFarM - level_m * std::abs(aside)) / (kFarM - kNearXM);
      forward_m += (laser.near_correction_y_m - laser.distance_correction_m) *
                   (kFarM - level_m * std::abs(ahead)) / (kFarM - kNearYM);
    }
    return {static_cast<float>(forward_m * level * ahead + laser.horizontal_offset_m * aside),
            static_cast<float>(laser.horizontal_offset_m * ahead - right_m * level * aside),
            static_cast<float>((forward_m + right_m) / 2 * rise + laser.vertical_offset_m),
            intensity};
  }

  VelodyneLaser laser;
  double share;
  double level;
  double rise;
  double cos_rotation;
  double sin_rotation;
};

/// Counts the packets that pauses stand for. A pause that ends at one azimuth in several turns is
/// no loss, but a field of view that was limited in the sensor.
class LossCounter {
 public:
  explicit LossCounter(Findings& findings) : findings_(findings) {}

  void add_pause(TimeNs end_ns, int end_azimuth, std::size_t packets) {
    constexpr int kSameAzimuth = 500;  // A packet's width.
    Pause pause = {end_ns, end_azimuth, packets};
    for (Pause& earlier : pauses_) {
      const int apart = std::min(azimuth_step(earlier.end_azimuth, end_azimuth),
                                 azimuth_step(end_azimuth, earlier.end_azimuth));
      if (apart < kSameAzimuth && packets > 2 && earlier.packets > 2)
        earlier.repeats = pause.repeats = true;
    }
    pauses_.push_back(pause);
  }

  void count_before(TimeNs time_ns) {
    for (; !pauses_.empty() && pauses_.front().end_ns < time_ns; pauses_.pop_front()) {
      const Pause& pause = pauses_.front();
      if (!pause.repeats)
        findings_.count(kLostPackets, "is before " + stamp_text(pause.end_ns), pause.packets);
    }
  }

 private:
  struct Pause {
    TimeNs end_ns = 0;
    int end_azimuth = 0;
    std::size_t packets = 0;
    bool repeats = false;
  };

  Findings& findings_;
  std::deque<Pause> pauses_;
};

class VelodyneDecoder : public PacketDecoder {
 public:
  VelodyneDecoder(VelodyneModel model, const VelodyneClock& clock, std::span<const Packet> first,
                  bool keeps_second_returns, Findings& findings)
      : model_(std::move(model)),
        clock_(clock),
        keeps_second_returns_(keeps_second_returns),
        findings_(findings),
        losses_(findings) {
    for (int channel = 0; channel < model_.banks() * kVelodyneChannels; ++channel) {
      channels_.emplace_back(model_.lasers.at(channel % model_.laser_count),
                             model_.share_of_firing(channel));
    }
    for (const Packet& packet : first) {
      if (is_velodyne_packet(packet.bytes)) measure_speed(VelodynePacket(packet.bytes));
    }
  }

  void add(const Packet& sent) override {
    if (!is_velodyne_packet(sent.bytes)) {
      throw DamageError(fmt::format("its {} bytes are no Velodyne packet", sent.bytes.size()));
    }
    const VelodynePacket packet(sent.bytes);
    const VelodyneFirings firings = firings_of(packet, model_.banks());
    const int leap = firings_before_leap(packet, firings);
    const std::optional<TimeNs> time_ns = clock_.time_of(packet.stamp_us(), sent.arrival_ns);
    if (!time_ns) return;
    if (firings.returns > 1 && !keeps_second_returns_) findings_.note(kSecondReturnsNote);
    measure_speed(packet);

    const double packet_ns = firing_ns_ * firings.per_packet();
    const double missing =
        static_cast<double>(*time_ns - last_packet_ns_.value_or(*time_ns)) / packet_ns - 1;
    const bool is_next = last_packet_ns_ && missing < 0.5 && !leaped_;
    if (is_next && azimuth_step(last_azimuth_, packet.azimuth(0)) > kMostAzimuthStep) {
      throw DamageError("its azimuths do not follow those before it");
    }
    add_leaped_firings(packet.azimuth(0), *time_ns);
    last_azimuth_ = packet.azimuth(firings.block(firings.per_packet() - 1, 0, 0));
    if (missing > 0.5) losses_.add_pause(*time_ns, packet.azimuth(0), std::llround(missing));
    losses_.count_before(*time_ns - 2 * kLongestTurnNs);
    last_packet_ns_ = time_ns;
    for (int firing = 0; firing < leap; ++firing) {
      add_firing(packet, firings, firing, *time_ns + std::llround(firing * firing_ns_));
    }
    if (leap < firings.per_packet()) leaped_ = {std::string(sent.bytes), leap};
  }

  void finish() override {
    losses_.count_before(kMaxStampNs);
    finish_turn();
  }

  double turns_per_second() const override {
    return azimuth_per_firing_ / kVelodyneTurn / (firing_ns_ * 1e-9);
  }

 private:
  /// A packet that was begun before a blind sector and filled after it.
  struct Leaped {
    std::string bytes;
    int firing = 0;  ///< The first after the leap.
  };

  /// The azimuths must run on, but for one leap over a blind sector. Throws DamageError.
  static int firings_before_leap(const VelodynePacket& packet, const VelodyneFirings& firings) {
    std::optional<int> leap;
    int last = packet.azimuth(0);
    for (int firing = 0; firing < firings.per_packet(); ++firing) {
      const int azimuth = packet.azimuth(firings.block(firing, 0, 0));
      const bool leaps = azimuth_step(std::exchange(last, azimuth), azimuth) > kMostAzimuthStep;
      if (azimuth > kVelodyneTurn || (leaps && leap))
        throw DamageError("its azimuths are not in a row");
      if (leaps) leap = firing;
      for (int i = 0; i < firings.banks * firings.returns; ++i) {
        const int bank = i % firings.banks;
        if (packet.bank(firings.block(firing, bank, i / firings.banks)) != bank)
          throw DamageError("a block has the wrong flag");
      }
    }
    return leap.value_or(firings.per_packet());
  }

  /// The firings after a leap are far later than their packet's stamp. They end just before the
  /// next packet, and without that one they have no time.
  void add_leaped_firings(int next_azimuth, TimeNs next_ns) {
    const std::optional<Leaped> leaped = std::exchange(leaped_, std::nullopt);
    if (!leaped) return;
    const VelodynePacket packet(leaped->bytes);
    const VelodyneFirings firings = firings_of(packet, model_.banks());
    const int count = firings.per_packet();
    if (azimuth_step(last_azimuth_, next_azimuth) > kMostAzimuthStep) return;
    for (int firing = leaped->firing; firing < count; ++firing) {
      add_firing(packet, firings, firing, next_ns - std::llround((count - firing) * firing_ns_));
    }
  }

  /// The mean over a packet is finer than the hundredths of a degree of a single step.
  void measure_speed(const VelodynePacket& packet) {
    const VelodyneFirings firings = firings_of(packet, model_.banks());
    // With two returns, an HDL-64E fires more slowly.
    firing_ns_ = 1000 * model_.firing_us * (firings.banks == 2 && firings.returns == 2 ? 1.2 : 1);
    int azimuth = firings.per_packet() == 1 ? last_first_azimuth_ : packet.azimuth(0);
    last_first_azimuth_ = packet.azimuth(0);
    int sum = 0;
    int steps = 0;
    for (int firing = firings.per_packet() == 1 ? 0 : 1; firing < firings.per_packet(); ++firing) {
      const int next = packet.azimuth(firings.block(firing, 0, 0));
      const int step = azimuth_step(std::exchange(azimuth, next), next);
      if (step > kMostAzimuthStep) continue;
      sum += step;
      ++steps;
    }
    if (sum > 0) azimuth_per_firing_ = static_cast<double>(sum) / steps;
  }

  /// Ends the growing turn if the head has passed the azimuth where the first began.
  void follow_head(int azimuth, TimeNs time_ns) {
    const Turn& turn = growing();
    if (turn.firings == 0) start_azimuth_ = azimuth;
    int progress = azimuth_step(start_azimuth_, azimuth);
    // A blind sector ends a little earlier in one turn than in another.
    constexpr int kNearStart = kVelodyneTurn - 500;
    const bool is_after_pause = static_cast<double>(time_ns - turn.end_ns) > 24 * firing_ns_;
    if (is_after_pause && progress > kNearStart) {
      start_azimuth_ = azimuth;
      progress = 0;
    }
    const double step_turns =
        (progress - std::exchange(progress_, progress)) / double{kVelodyneTurn};
    // The time shows a whole turn that was lost.
    const bool has_gone_round =
        to_seconds(time_ns - turn.end_ns) * turns_per_second() > step_turns + 0.5;
    // Only the time can end a turn of a head that stands still.
    constexpr std::size_t kMostFirings = 10'000;
    if (has_gone_round || time_ns - turn.start_ns > kLongestTurnNs || turn.firings > kMostFirings)
      finish_turn();
  }

  void add_firing(const VelodynePacket& packet, const VelodyneFirings& firings, int firing,
                  TimeNs time_ns) {
    const int azimuth = packet.azimuth(firings.block(firing, 0, 0));
    follow_head(azimuth, time_ns);
    const double offset_ns = begin_firing(time_ns);
    const double forward = std::cos(azimuth * kRadPerAzimuth);
    const double right = std::sin(azimuth * kRadPerAzimuth);
    for (int i = 0; i < std::ssize(channels_); ++i) {
      const VelodyneChannel& channel = channels_[i];
      const auto echo = [&](int which) {
        return packet.echo(firings.block(firing, i / kVelodyneChannels, which),
                           i % kVelodyneChannels);
      };
      const auto add_echo = [&](VelodynePacket::Echo one) {
        if (one.distance == 0) return;
        // The head has turned on by less than a degree, so two terms give its cosine and sine.
        const double turned = channel.share * azimuth_per_firing_ * kRadPerAzimuth;
        const double kept = 1 - turned * turned / 2;
        add_point(
            channel.point_at(one.distance * model_.distance_unit_m, kept * forward - turned * right,
                             kept * right + turned * forward, one.reflectivity),
            offset_ns + channel.share * firing_ns_);
      };
      VelodynePacket::Echo stronger = echo(0);
      if (firings.returns == 2) {
        VelodynePacket::Echo weaker = echo(1);
        if (stronger.distance == 0 ||
            (weaker.distance != 0 && weaker.reflectivity > stronger.reflectivity))
          std::swap(stronger, weaker);
        // A lone return is sent twice.
        if (keeps_second_returns_ && weaker.distance != stronger.distance) add_echo(weaker);
      }
      add_echo(stronger);
    }
  }

  VelodyneModel model_;
  VelodyneClock clock_;
  bool keeps_second_returns_;
  Findings& findings_;
  LossCounter losses_;
  std::vector<VelodyneChannel> channels_;
  double firing_ns_ = 1000 * model_.firing_us;
  double azimuth_per_firing_ = 0;
  int last_first_azimuth_ = 0;  ///< Of the last packet, like the next.
  int last_azimuth_ = 0;
  int start_azimuth_ = 0;
  int progress_ = 0;  ///< Of the last firing, from that azimuth.
  std::optional<TimeNs> last_packet_ns_;
  std::optional<Leaped> leaped_;
};

}  // namespace

std::unique_ptr<PacketDecoder> make_velodyne_decoder(VelodyneModel model,
                                                     const VelodyneClock& clock,
                                                     std::span<const Packet> first,
                                                     bool keeps_second_returns,
                                                     Findings& findings) {
  return std::make_unique<VelodyneDecoder>(std::move(model), clock, first, keeps_second_returns,
                                           findings);
}

}  // namespace rvoxel::io
