#include "io/ros/bag_recording.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/cloud/cloud_decoder.hpp"
#include "io/limits.hpp"
#include "io/packets/packet_recording.hpp"
#include "io/ros/arrival_watch.hpp"
#include "io/ros/bag_truth.hpp"
#include "io/ros/messages.hpp"
#include "io/ros/static_transforms.hpp"
#include "io/ros/topic_choice.hpp"
#include "io/ros/topic_frames.hpp"
#include "io/ros/topic_stream.hpp"
#include "io/stream/even_stamps.hpp"

namespace rvoxel::io {
namespace {

using SharedWatch = std::shared_ptr<ArrivalWatch>;

class BagImu : public ImuStream {
 public:
  BagImu(TopicStream topic, TopicFrames frames, SharedWatch watch)
      : topic_(std::move(topic)), frames_(std::move(frames)), watch_(std::move(watch)) {}

  bool next(ImuSample& sample) override {
    bool is_admitted = false;
    const auto decode = [&](const Message& message) {
      sample = decode_imu(message);
      sample.time_ns = topic_.time_of(message, sample.time_ns);
      is_admitted = frames_.admits(header_frame(message));
      if (is_admitted) watch_->add(ArrivalWatch::kImu, sample.time_ns, message.arrival_ns);
    };
    while (!is_admitted && topic_.next(decode)) {
    }
    return is_admitted;
  }

 private:
  TopicStream topic_;
  TopicFrames frames_;
  SharedWatch watch_;
};

/// A CustomMsg's offsets count from its timebase. Where that is on another clock than the header,
/// "absolute" means that clock; any other origin, the header's.
InputOptions options_for(const TopicSummary& lidar, InputOptions options) {
  if (lidar.type.ends_with("CustomMsg") && options.point_time_origin == "absolute") {
    options.point_time_origin = "header";
  }
  return options;
}

/// Reads the topic once for its stamps alone, so that they do not depend on where a run starts.
EvenStamps even_stamps_of(const std::shared_ptr<Bag>& bag, const std::string& topic,
                          Findings& findings) {
  Findings reported_later;
  TopicStream clouds(bag, topic, reported_later);
  std::vector<TimeNs> stamps_ns;
  while (clouds.next([&](const Message& message) {
    stamps_ns.push_back(clouds.time_of(message, header_stamp(message)));
  })) {
  }
  EvenStamps even(std::move(stamps_ns));
  if (even.fits()) {
    findings.note(fmt::format("cloud stamps: evened out, by up to {:.1f} ms (input.even_stamps)",
                              1000 * even.largest_change_s()));
  } else {
    findings.warn(
        fmt::format("the stamps of {} follow no constant rate, so they are used as recorded; set "
                    "input.even_stamps=false",
                    topic));
  }
  return even;
}

class BagScans : public ScanStream {
 public:
  BagScans(TopicStream topic, const TopicSummary& summary, TopicFrames frames, EvenStamps even,
           const InputOptions& options, Findings& findings, SharedWatch watch = nullptr)
      : topic_(std::move(topic)),
        frames_(std::move(frames)),
        watch_(std::move(watch)),
        even_(std::move(even)),
        origin_(options.point_time_origin),
        findings_(findings),
        decoder_(options_for(summary, options), StampKind::kRecorded, findings) {
    decoder_.set_scan_period(topic_.period_s() * frames_.messages_per_admitted());
  }

  bool next(Scan& scan) override {
    bool is_decoded = false;
    const auto decode = [&](const Message& message) {
      const StampedCloud stamped = decode_cloud(message);
      if (!frames_.admits(header_frame(message))) return;
      decoder_.decode(stamped.cloud, stamp_of(message, stamped), scan);
      arrival_ns_ = message.arrival_ns;
      if (watch_) watch_->add(ArrivalWatch::kLidar, scan.time_ns, arrival_ns_);
      is_decoded = true;
    };
    while (!is_decoded && topic_.next(decode)) {
    }
    return is_decoded;
  }

  bool skip() override {
    return topic_.next([](const Message& /*ignored*/) {});
  }

  double skips_per_scan() const override { return frames_.messages_per_admitted(); }

  /// Of the last scan.
  TimeNs arrival_ns() const { return arrival_ns_; }

 private:
  TimeNs stamp_of(const Message& message, const StampedCloud& stamped) {
    const TimeNs header_ns = even_(topic_.time_of(message, stamped.time_ns));
    const TimeNs timebase_ns = stamped.timebase_ns.value_or(0);
    if (timebase_ns == 0 || (origin_ != "auto" && origin_ != "absolute")) return header_ns;
    if (origin_ == "absolute" || std::abs(timebase_ns - header_ns) < kNsPerSecond / 4) {
      return timebase_ns;
    }
    findings_.note(
        "the clouds' timebase is on another clock than their header stamp, which is used "
        "(input.point_time_origin=absolute takes the timebase)");
    return header_ns;
  }

  TopicStream topic_;
  TopicFrames frames_;
  SharedWatch watch_;
  EvenStamps even_;
  std::string origin_;
  Findings& findings_;
  CloudDecoder decoder_;
  TimeNs arrival_ns_ = 0;
};

/// How long after its arrival a cloud's last point is stamped. A cloud is sent at its end, whereas
/// most drivers stamp its start.
std::optional<double> lead_of_clouds_s(const std::shared_ptr<Bag>& bag, const TopicSummary& lidar,
                                       const InputOptions& options) {
  Findings reported_later;
  std::vector<double> leads_s;
  try {
    BagScans scans({bag, lidar.name, reported_later}, lidar,
                   {bag, lidar.name, Content::kCloud, reported_later}, EvenStamps({}), options,
                   reported_later);
    for (Scan scan; leads_s.size() < 3 && scans.next(scan);) {
      leads_s.push_back(to_seconds(scan.time_ns - scans.arrival_ns()));
    }
  } catch (const InputError&) {
    return std::nullopt;  // Reading the scans will meet the same fault.
  }
  if (leads_s.empty()) return std::nullopt;
  std::ranges::sort(leads_s);
  return leads_s[leads_s.size() / 2];
}

ImuChannel open_imu_topic(const std::shared_ptr<Bag>& bag, const std::string& name,
                          std::optional<double> lidar_lead_s, const SharedWatch& watch,
                          Findings& findings) {
  TopicStream topic(bag, name, findings);
  ImuChannel channel;
  channel.name = name;
  channel.lidar_lead_s = lidar_lead_s;
  const std::optional<double> imu_lead_s = topic.clock_lead_s();
  if (lidar_lead_s && imu_lead_s) channel.clock_offset_s = *lidar_lead_s - *imu_lead_s;
  channel.samples = std::make_unique<BagImu>(
      std::move(topic), TopicFrames(bag, name, Content::kImu, findings), watch);
  return channel;
}

/// The IMU's channel is left without samples, but tells how far the clouds' clock is ahead.
Recording open_clouds(const std::shared_ptr<Bag>& bag, const TopicChoice& topics,
                      const InputOptions& options, const SharedWatch& watch, Findings& findings) {
  const std::string& name = topics.lidar.name;
  findings.info().expected_scans = topics.lidar.messages;
  TopicStream clouds(bag, name, findings);
  TopicFrames frames(bag, name, Content::kCloud, findings);
  Recording recording;
  if (topics.imu) recording.imu.lidar_lead_s = lead_of_clouds_s(bag, topics.lidar, options);
  EvenStamps even = options.even_stamps ? even_stamps_of(bag, name, findings) : EvenStamps({});
  recording.scans = std::make_unique<BagScans>(std::move(clouds), topics.lidar, std::move(frames),
                                               std::move(even), options, findings, watch);
  return recording;
}

/// Reads a topic of ground truth in step with the scans.
class ScansWithTruth : public ScanStream {
 public:
  ScansWithTruth(std::unique_ptr<ScanStream> scans, TopicStream poses, Findings& findings)
      : scans_(std::move(scans)), truth_(std::move(poses), findings) {}

  bool next(Scan& scan) override {
    const bool more = scans_->next(scan);
    truth_.read_past(more ? scan.time_ns : kMaxStampNs);
    return more;
  }

  bool skip() override { return scans_->skip(); }
  double skips_per_scan() const override { return scans_->skips_per_scan(); }
  std::optional<Trajectory> ground_truth() const override { return truth_.trajectory(); }

 private:
  std::unique_ptr<ScanStream> scans_;
  BagTruth truth_;
};

}  // namespace

Recording open_bag(const std::filesystem::path& path, const Paths& files,
                   const InputOptions& options, const SpoolShelf& spools, Findings& findings) {
  const auto bag = std::make_shared<Bag>(files, spools, findings);
  SourceInfo& info = findings.info();
  info.format = bag->format();
  info.topics = bag->topics();
  const TopicChoice topics = choose_topics(path.string(), options, findings);

  const auto watch = std::make_shared<ArrivalWatch>(findings);
  Recording recording = content_of(topics.lidar.type) == Content::kCloud
                            ? open_clouds(bag, topics, options, watch, findings)
                            : open_packets(path, bag, topics, options, findings);
  recording.duration_s = bag->duration_s();
  if (const auto& imu = topics.imu; imu && !recording.imu.samples) {
    recording.imu = open_imu_topic(bag, imu->name, recording.imu.lidar_lead_s, watch, findings);
    // Ouster's packets name no frame.
    if (!topics.lidar.type.ends_with("PacketMsg")) {
      info.T_imu_lidar = read_static_extrinsic(bag, topics.lidar.name, imu->name, findings);
    }
  }
  if (const auto& poses = topics.ground_truth) {
    recording.scans = std::make_unique<ScansWithTruth>(
        std::move(recording.scans), TopicStream(bag, poses->name, findings), findings);
  }
  return recording;
}

Trajectory read_bag_truth(const std::filesystem::path& path, const std::string& topic) {
  Findings findings;
  const auto bag = std::make_shared<Bag>(bag_files_at(path), SpoolShelf(), findings);
  const std::string name = choose_pose_topic(path.string(), bag->topics(), topic).name;
  BagTruth truth({bag, name, findings}, findings);
  truth.read_past(kMaxStampNs);
  Trajectory poses = truth.trajectory().value_or(Trajectory());
  std::ranges::copy(findings.info().warnings, std::back_inserter(poses.warnings));
  if (!poses.poses.empty()) return poses;
  throw InputError(fmt::format("{}: {} holds no position{}; give other ground truth", path.string(),
                               name, poses.warnings.empty() ? "" : " (" + poses.warnings[0] + ")"));
}

}  // namespace rvoxel::io
