// A fuzzer is slow on large inputs, so each real file is cut down in a way that leaves it readable.

#include <map>
#include <regex>

#include "fuzz/seeds.hpp"
#include "io/bag/bag.hpp"
#include "io/bag_writers.hpp"
#include "io/ros/messages.hpp"

namespace rvoxel::test {
namespace {

constexpr std::size_t kKeptPoints = 60;

std::string first_lines(const std::filesystem::path& file, int count) {
  const std::string text = start_of_file(file, 3000);
  std::size_t end = 0;
  while (count-- > 0 && text.find('\n', end) != std::string::npos) end = text.find('\n', end) + 1;
  return text.substr(0, end);
}

std::string little_endian(std::size_t count) {
  return WireWriter().u32(count).bytes();
}

/// A PointCloud2 has its height and width in a row, and ends in row_step, data and is_dense.
std::string shortened_cloud(const io::Message& message) {
  const io::PackedCloud cloud = io::decode_cloud(message).cloud;
  std::string bytes(message.data.data(), cloud.data.data() - 8);
  const std::size_t shape = bytes.find(little_endian(cloud.height) + little_endian(cloud.width));
  if (shape == std::string::npos) return {};
  bytes.replace(shape, 8, little_endian(1) + little_endian(kKeptPoints));
  const std::size_t size = kKeptPoints * cloud.point_step;
  return bytes + little_endian(size) + little_endian(size) +
         std::string(cloud.data.substr(0, size)) + '\1';
}

/// The first messages of each topic, alone and in a small bag.
void add_messages_of(const std::filesystem::path& file, const std::string& sensor_file,
                     Seeds& seeds) {
  io::Findings findings;
  const auto bag = std::make_shared<io::Bag>(io::Paths{file}, io::SpoolShelf(), findings);
  BagMessages messages;
  Wire wire = Wire::kRos1;
  bool has_packets = false;
  for (const io::TopicSummary& topic : bag->topics()) {
    io::TopicReader reader(bag, topic.name);
    io::Message message;
    for (int i = 0; i < 2 && messages.size() < 12 && reader.next(message); ++i) {
      const bool is_cloud = topic.type.ends_with("PointCloud2");
      const std::string bytes = is_cloud ? shortened_cloud(message) : std::string(message.data);
      if (bytes.size() > 40'000) break;
      if (message.channel->encoding == io::Encoding::kCdr) wire = Wire::kCdr;
      has_packets =
          has_packets || topic.type.ends_with("PacketMsg") || topic.type.ends_with("VelodyneScan");
      messages.push_back({topic.name, topic.type, message.arrival_ns, bytes});
      if (i == 0 && bytes.size() < 5000) seeds.push_back({"message", bytes});
    }
  }
  if (messages.empty()) return;
  const std::string small = mcap_bag(messages, wire);
  seeds.push_back(has_packets ? Seed{"packets", with_sensor_file(sensor_file, small)}
                              : Seed{"recording", small});
}

std::string shortened_pcd(const std::filesystem::path& file) {
  const std::regex count("(WIDTH|POINTS) [0-9]+");
  return std::regex_replace(start_of_file(file, 3000), count, "$1 " + std::to_string(kKeptPoints));
}

/// Each version of LAS has the count of its points in a place of its own.
std::string shortened_las(const std::filesystem::path& file) {
  std::string bytes = start_of_file(file, 6000).replace(107, 4, little_endian(kKeptPoints));
  return bytes[25] == 4 ? bytes.replace(247, 4, little_endian(kKeptPoints)) : bytes;
}

void add_seeds_of(const std::filesystem::path& file, Seeds& seeds) {
  const std::string ending = io::ending_of(file);
  const std::string sensor_file =
      start_of_file(std::filesystem::path(file).replace_extension(".json"));
  if (ending == ".txt" || ending == ".csv" || ending == ".tum") {
    const std::string stem = file.stem();
    const char kind = stem.starts_with("time")    ? 't'
                      : stem.starts_with("calib") ? 'k'
                      : stem == "imu"             ? 'i'
                      : stem == "gnss"            ? 'f'
                                                  : 'p';
    seeds.push_back({"text", kind + first_lines(file, 8)});
    if (ending == ".csv") seeds.push_back({"recording", first_lines(file, 30)});
  } else if (ending == ".bin") {
    seeds.push_back({"recording", named_file("0.bin", start_of_file(file, 3840))});
  } else if (ending == ".pcd") {
    seeds.push_back({"recording", named_file("0.pcd", shortened_pcd(file))});
    seeds.push_back({"map", shortened_pcd(file)});
  } else if (ending == ".las" || ending == ".laz") {
    seeds.push_back({"map", shortened_las(file)});
  } else if (ending == ".pcap") {
    seeds.push_back({"packets", with_sensor_file(sensor_file, start_of_file(file, 36'000))});
  } else if (ending == ".bag" || ending == ".mcap" || ending == ".db3" || ending == ".cdr") {
    seeds.push_back({"recording", start_of_file(file, 32'768)});
    add_messages_of(file, sensor_file, seeds);
  }
}

}  // namespace

Seeds real_seeds(const std::filesystem::path& folder) {
  Seeds seeds;
  std::map<std::string, int> numbered;  // Of a folder's scans, one is enough.
  for (const std::filesystem::path& entry : io::list_folder(folder)) {
    if (io::is_folder(entry)) {
      std::ranges::move(real_seeds(entry), std::back_inserter(seeds));
    } else if (!std::regex_match(entry.stem().string(), std::regex("[a-z_]*[0-9]+")) ||
               numbered[entry.extension()]++ == 0) {
      add_seeds_of(entry, seeds);
    }
  }
  return seeds;
}

}  // namespace rvoxel::test
