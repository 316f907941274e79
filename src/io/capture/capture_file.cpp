// A pcap or pcapng file, read as a bag: each flow of a sensor's datagrams is a topic.

#include <fmt/format.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <cstdio>

#include "core/time.hpp"
#include "io/bag/bag_file.hpp"
#include "io/capture/datagrams.hpp"
#include "io/input_file.hpp"
#include "io/packets/packet_kinds.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

using Pcap = std::unique_ptr<pcap_t, decltype(&pcap_close)>;

Pcap open_pcap(const std::filesystem::path& path, std::vector<char>& buffer) {
  std::FILE* file = std::fopen(path.c_str(), "rbe");
  if (file == nullptr) throw InputError("cannot be opened; check its permissions");
  static_cast<void>(std::setvbuf(file, buffer.data(), _IOFBF, buffer.size()));
  std::array<char, PCAP_ERRBUF_SIZE> error = {};
  Pcap pcap(
      pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, error.data()),
      pcap_close);
  if (pcap) return pcap;
  static_cast<void>(std::fclose(file));
  throw InputError(fmt::format("is a capture whose start is damaged ({}); copy it again",
                               printable(error.data(), 200)));
}

/// One pass over the datagrams of a capture, up to any damage.
class CaptureReader {
 public:
  explicit CaptureReader(const BagOrigin& origin)
      : origin_(origin),
        pcap_(open_pcap(origin.path, buffer_)),
        joiner_(pcap_datalink(pcap_.get())) {}

  std::optional<Datagram> next() {
    while (!has_ended_) {
      pcap_pkthdr* header = nullptr;
      const u_char* bytes = nullptr;
      const int status = pcap_next_ex(pcap_.get(), &header, &bytes);
      ++frames_;
      has_ended_ = status != 1;
      if (status == PCAP_ERROR) {
        origin_.warn_of_damage(fmt::format("packet {}, before byte {}", frames_, position()),
                               printable(pcap_geterr(pcap_.get()), 200));
      }
      if (has_ended_) break;
      if (header->caplen < header->len) warn_of_snap_length(header->caplen);
      time_ns_ =
          std::clamp<TimeNs>(header->ts.tv_sec, 0, kMaxStampNs / kNsPerSecond - 1) * kNsPerSecond +
          std::clamp<TimeNs>(header->ts.tv_usec, 0, kNsPerSecond);
      const std::string_view frame(reinterpret_cast<const char*>(bytes), header->caplen);
      if (const std::optional<Datagram> datagram = joiner_.add(frame, time_ns_)) return datagram;
    }
    return std::nullopt;
  }

  TimeNs time_ns() const { return time_ns_; }
  std::uint64_t position() const { return ftello(pcap_file(pcap_.get())); }

 private:
  void warn_of_snap_length(std::size_t bytes) const {
    origin_.findings->warn(
        "snap length",
        fmt::format("{} keeps only the first {} bytes of packet {}, and such packets cannot be "
                    "decoded; capture without a snap length, as with tcpdump -s 0",
                    origin_.name, bytes, frames_));
  }

  const BagOrigin& origin_;
  std::vector<char> buffer_ = std::vector<char>(kMiB / 4);
  Pcap pcap_;
  DatagramJoiner joiner_;
  std::size_t frames_ = 0;
  TimeNs time_ns_ = 0;
  bool has_ended_ = false;
};

class FlowCursor : public MessageCursor {
 public:
  FlowCursor(const BagOrigin& origin, const Flow& flow, const Channel& channel)
      : reader_(origin), flow_(flow), channel_(channel) {}

  bool next(Message& message) override {
    while (const std::optional<Datagram> datagram = reader_.next()) {
      if (datagram->flow != flow_) continue;
      message = {&channel_, reader_.time_ns(), datagram->payload};
      return true;
    }
    return false;
  }

 private:
  CaptureReader reader_;
  Flow flow_;
  const Channel& channel_;
};

class EmptyCursor : public MessageCursor {
 public:
  bool next(Message& /*message*/) override { return false; }
};

class CaptureFile : public BagFile {
 public:
  // Each cursor opens the file anew, and an unpacked copy loses its name once it is open.
  explicit CaptureFile(BagOrigin origin) : origin_(std::move(origin)), file_(origin_.path) {
    origin_.path = file_.lasting_path();
    survey();
  }

  std::string_view format() const override { return "packet capture"; }
  const BagContents& contents() const override { return contents_; }

  std::unique_ptr<MessageCursor> read(const std::string& topic) override {
    for (const auto& [flow, id] : ids_) {
      if (const Channel* channel = contents_.carrying(id, topic)) {
        return std::make_unique<FlowCursor>(origin_, flow, *channel);
      }
    }
    return std::make_unique<EmptyCursor>();
  }

 private:
  // A capture has no index, and a run opens it several times. Sensors send at a steady rate, so the
  // start of a long capture tells the rest.
  void survey() {
    constexpr std::size_t kSurveyedBytes = 128 * kMiB;
    CaptureReader reader(origin_);
    std::size_t sensor_bytes = 0;
    while (const std::optional<Datagram> datagram = reader.next()) {
      Channel& channel = channel_of(*datagram);
      ++channel.messages;
      if (channel.type == kOtherDatagrams) continue;
      contents_.first_ns = std::min(contents_.first_ns, reader.time_ns());
      contents_.last_ns = reader.time_ns();
      sensor_bytes += datagram->payload.size();
      if (sensor_bytes > kSurveyedBytes) {
        return extrapolate(static_cast<double>(file_.size()) /
                           static_cast<double>(reader.position()));
      }
    }
  }

  /// A network's other traffic, with its many ports, is all one channel.
  Channel& channel_of(const Datagram& datagram) {
    if (const auto known = ids_.find(datagram.flow); known != ids_.end()) {
      return contents_.channel(known->second);
    }
    const std::string_view type = type_of_datagram(datagram.payload);
    const bool is_other = type == kOtherDatagrams;
    const auto id = static_cast<std::uint32_t>(is_other ? 0 : ids_.size() + 1);
    Channel& channel = contents_.channel(id);
    if (!is_other) ids_[datagram.flow] = id;
    if (channel.messages == 0) {
      channel = {is_other ? "other" : datagram.flow.name(), std::string(type), Encoding::kDatagram};
    }
    return channel;
  }

  void extrapolate(double factor) {
    for (auto& [id, channel] : contents_.channels) {
      channel.messages = std::llround(factor * static_cast<double>(channel.messages));
    }
    const double duration_s = factor * to_seconds(contents_.last_ns - contents_.first_ns);
    contents_.last_ns =
        contents_.first_ns +
        to_nanoseconds(std::min(duration_s, to_seconds(kMaxStampNs - contents_.first_ns)));
    origin_.findings->note("the capture's senders and its length are judged from its start");
  }

  BagOrigin origin_;
  InputFile file_;
  BagContents contents_;
  std::map<Flow, std::uint32_t> ids_;
};

}  // namespace

std::unique_ptr<BagFile> open_capture(const BagOrigin& origin) {
  return std::make_unique<CaptureFile>(origin);
}

}  // namespace rvoxel::io
