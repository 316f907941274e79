#include "io/ros/bag_recording.hpp"

#include "core/time.hpp"
#include "io/cloud/cloud_decoder.hpp"
#include "io/ros/messages.hpp"
#include "io/ros/topic_choice.hpp"
#include "io/ros/topic_stream.hpp"
#include "io/stream/stamp_order.hpp"

namespace rvoxel::io {
namespace {

class BagImu : public ImuStream {
 public:
  explicit BagImu(TopicStream topic) : topic_(std::move(topic)) {}

  bool next(ImuSample& sample) override {
    return topic_.next([&](const Message& message) {
      sample = decode_imu(message);
      sample.time_ns = topic_.time_of(message, sample.time_ns);
    });
  }

 private:
  TopicStream topic_;
};

/// Gathers ground truth in step with the scans.
class BagTruth {
 public:
  BagTruth(TopicStream topic, Findings& findings)
      : topic_(std::move(topic)),
        ordered_([this](PoseReading& reading) { return read(reading); },
                 {"ground-truth poses", {.periods = 10, .shortest_ns = kNsPerSecond}, findings}) {}

  void read_past(TimeNs time_ns) {
    std::vector<StampedPose>& poses = trajectory_.poses;
    PoseReading reading;
    while ((poses.empty() || poses.back().time_ns <= time_ns) && ordered_.next(reading)) {
      poses.push_back({reading.time_ns, reading.pose});
      if (!reading.has_rotation) trajectory_.has_rotations = false;
    }
  }

  const Trajectory& trajectory() const { return trajectory_; }

 private:
  bool read(PoseReading& reading) {
    return topic_.next([&](const Message& message) {
      reading = decode_pose(message);
      reading.time_ns = topic_.time_of(message, reading.time_ns);
    });
  }

  TopicStream topic_;
  InOrder<PoseReading> ordered_;
  Trajectory trajectory_;
};

/// A CustomMsg's offsets count from its timebase. Where that is on another clock than the header,
/// "absolute" means that clock; any other origin, the header's.
InputOptions options_for(const TopicSummary& lidar, InputOptions options) {
  if (lidar.type.ends_with("CustomMsg") && options.point_time_origin == "absolute") {
    options.point_time_origin = "header";
  }
  return options;
}

class BagScans : public ScanStream {
 public:
  BagScans(TopicStream topic, const TopicSummary& summary, std::unique_ptr<BagTruth> truth,
           const InputOptions& options, Findings& findings)
      : topic_(std::move(topic)),
        truth_(std::move(truth)),
        origin_(options.point_time_origin),
        findings_(findings),
        decoder_(options_for(summary, options), StampKind::kRecorded, findings) {}

  bool next(Scan& scan) override {
    const bool more = topic_.next([&](const Message& message) {
      const StampedCloud stamped = decode_cloud(message);
      decoder_.decode(stamped.cloud, stamp_of(message, stamped), scan);
    });
    if (more && truth_) truth_->read_past(scan.time_ns);
    return more;
  }

  bool skip() override {
    return topic_.next([](const Message& /*ignored*/) {});
  }

  std::optional<Trajectory> ground_truth() const override {
    if (!truth_ || truth_->trajectory().poses.empty()) return std::nullopt;
    return truth_->trajectory();
  }

 private:
  TimeNs stamp_of(const Message& message, const StampedCloud& stamped) {
    const TimeNs header_ns = topic_.time_of(message, stamped.time_ns);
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
  std::unique_ptr<BagTruth> truth_;
  std::string origin_;
  Findings& findings_;
  CloudDecoder decoder_;
};

ImuChannel open_imu_topic(TopicStream topic, const std::string& name,
                          std::optional<double> lidar_lead_s) {
  ImuChannel channel;
  channel.name = name;
  const std::optional<double> imu_lead_s = topic.clock_lead_s();
  if (lidar_lead_s && imu_lead_s) channel.clock_offset_s = *lidar_lead_s - *imu_lead_s;
  channel.samples = std::make_unique<BagImu>(std::move(topic));
  return channel;
}

}  // namespace

Recording open_bag(const std::filesystem::path& path, const Paths& files,
                   const InputOptions& options, Findings& findings) {
  const auto bag = std::make_shared<Bag>(files, findings);
  SourceInfo& info = findings.info();
  info.format = bag->format();
  info.topics = bag->topics();
  const TopicChoice topics = choose_topics(path.string(), options, findings);
  info.expected_scans = topics.lidar.messages;

  Recording recording;
  recording.duration_s = bag->duration_s();
  TopicStream lidar(bag, topics.lidar.name, findings);
  if (const auto& imu = topics.imu) {
    // With absolute point times the scans need not be on their headers' clock.
    const bool on_header_clock = options.point_time_origin != "absolute";
    recording.imu = open_imu_topic({bag, imu->name, findings}, imu->name,
                                   on_header_clock ? lidar.clock_lead_s() : std::nullopt);
  }
  std::unique_ptr<BagTruth> truth;
  if (const auto& poses = topics.ground_truth) {
    truth = std::make_unique<BagTruth>(TopicStream(bag, poses->name, findings), findings);
  }
  recording.scans = std::make_unique<BagScans>(std::move(lidar), topics.lidar, std::move(truth),
                                               options, findings);
  return recording;
}

}  // namespace rvoxel::io
