#include "site/map_file.hpp"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <rvoxel/core/error.hpp>
#include <utility>

#include "io/bytes.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "site/point_code.hpp"

namespace rvoxel::site {
namespace {

using refine::SiteMap;
using refine::Vertical;

// A transfer as text changes the first byte or the last two.
constexpr std::string_view kMagic = "\x89RVMAP\r\n";
constexpr std::size_t kVersionAt = kMagic.size();
constexpr std::size_t kLengthAt = kVersionAt + sizeof(std::uint32_t);
constexpr std::size_t kHeaderBytes = kLengthAt + sizeof(std::uint64_t);
constexpr std::size_t kChecksumBytes = sizeof(std::uint32_t);

constexpr double kStepsPerVoxel = 512;
constexpr double kFarthestM = 1e9;

template <class T>
void put(std::string& bytes, T value) {
  bytes.append(std::bit_cast<std::array<char, sizeof(T)>>(value).data(), sizeof(T));
}

void put_vector(std::string& bytes, const Eigen::Vector3d& vector) {
  for (const double value : vector) put(bytes, value);
}

void put_pose(std::string& bytes, const Pose& pose) {
  put_vector(bytes, pose.translation());
  const Eigen::Quaterniond rotation = Eigen::Quaterniond(pose.linear()).normalized();
  put_vector(bytes, rotation.vec());
  put(bytes, rotation.w());
}

/// Reads values in turn, and refuses any that no map can hold.
class Cursor {
 public:
  Cursor(std::string_view bytes, const std::filesystem::path& path) : rest_(bytes), path_(path) {}

  void require(bool is_sound, std::string_view what) const {
    if (is_sound) return;
    throw InputError(fmt::format(
        "{}: has a sound checksum but an impossible {}; make the map again with --save-map",
        path_.string(), what));
  }

  std::string_view bytes(std::size_t count, std::string_view what) {
    require(count <= rest_.size(), what);
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  template <class T>
  T take(T least, T most, std::string_view what) {
    const auto value = io::load<T>(bytes(sizeof(T), what).data());
    require(value >= least && value <= most, what);
    return value;
  }

  std::uint32_t count(std::string_view what) { return take<std::uint32_t>(0, ~0U, what); }
  bool flag(std::string_view what) { return take<std::uint8_t>(0, 1, what) != 0; }

  template <int kSize>
  Eigen::Vector<double, kSize> vector(double most, std::string_view what) {
    Eigen::Vector<double, kSize> vector;
    for (double& value : vector) value = take(-most, most, what);
    return vector;
  }

  template <int kSize>
  Eigen::Vector<double, kSize> unit_vector(std::string_view what) {
    const Eigen::Vector<double, kSize> unit = vector<kSize>(2, what);
    require(std::abs(unit.norm() - 1) < 1e-6, what);
    return unit.normalized();
  }

  Pose pose(std::string_view what) {
    const Eigen::Translation3d position_m(vector<3>(kFarthestM, what));
    return position_m * Eigen::Quaterniond(unit_vector<4>(what));
  }

  bool is_at_end() const { return rest_.empty(); }

 private:
  std::string_view rest_;
  const std::filesystem::path& path_;
};

void take_frame(Cursor& in, SiteMap& map) {
  map.frame.T_world_graph = in.pose("frame");
  if (in.flag("origin")) {
    map.frame.origin = {in.take(-90.0, 90.0, "latitude"), in.take(-360.0, 360.0, "longitude"),
                        in.take(-kFarthestM, kFarthestM, "height"), in.flag("height")};
  }
  constexpr auto kLastSource = static_cast<std::uint8_t>(Vertical::Source::kFrame);
  map.vertical = {in.unit_vector<3>("vertical"), in.take(0.0, 1e9, "vertical"),
                  Vertical::Source{in.take<std::uint8_t>(0, kLastSource, "vertical")},
                  in.flag("vertical")};
}

void take_keyframe(Cursor& in, SiteMap& map) {
  const std::uint32_t recordings = map.recordings();
  const auto recording = in.take(std::max(recordings, 1U) - 1, recordings, "recording");
  map.sources.push_back({recording, in.count("scan")});
  Keyframe& keyframe = map.keyframes.emplace_back();
  keyframe.odometry.time_ns = in.take(-io::kMaxStampNs, io::kMaxStampNs, "time");
  map.poses.push_back(in.pose("pose"));
  keyframe.odometry.voxel_size_m = in.take(0.01, 100.0, "voxel size");
  keyframe.odometry.tracking = in.flag("doubt") ? Tracking::kDegraded : Tracking::kGood;
  std::optional<PackedCloud> points = decode_points(
      in.bytes(in.count("cloud"), "cloud"), keyframe.odometry.voxel_size_m / kStepsPerVoxel);
  in.require(points.has_value(), "cloud");
  keyframe.points = std::move(points).value_or(PackedCloud());
}

SiteMap parse_content(Cursor in) {
  SiteMap map;
  take_frame(in, map);
  const auto keyframes = in.take<std::uint32_t>(1, ~0U, "number of keyframes");
  while (map.keyframes.size() < keyframes) take_keyframe(in, map);
  refine::Groups groups(keyframes);
  std::size_t separate = keyframes;
  for (std::uint32_t left = in.count("number of braces"); left > 0; --left) {
    const SiteMap::Brace brace = {in.take(0U, keyframes - 1, "brace"),
                                  in.take(0U, keyframes - 1, "brace"),
                                  {in.take(1e-18, 1e30, "brace"), in.take(1e-18, 1e30, "brace")}};
    in.require(brace.from != brace.to, "brace");
    separate -= groups.join(brace.from, brace.to) ? 1 : 0;
    map.braces.push_back(brace);
  }
  in.require(separate == 1, "graph");
  in.require(in.is_at_end(), "length");
  return map;
}

std::uint32_t checksum_of(std::string_view bytes) {
  return libdeflate_crc32(0, bytes.data(), bytes.size());
}

}  // namespace

bool is_map_file(const std::filesystem::path& path) {
  return io::first_bytes(path).starts_with(kMagic);
}

std::string sealed(std::string_view content) {
  std::string bytes(kMagic);
  put(bytes, kMapFormatVersion);
  put<std::uint64_t>(bytes, kHeaderBytes + content.size() + kChecksumBytes);
  bytes += content;
  put(bytes, checksum_of(bytes));
  return bytes;
}

std::string map_bytes(const SiteMap& map) {
  std::string bytes;
  put_pose(bytes, map.frame.T_world_graph);
  put<std::uint8_t>(bytes, map.frame.origin ? 1 : 0);
  if (const std::optional<GeoOrigin>& origin = map.frame.origin) {
    put_vector(bytes, {origin->latitude_deg, origin->longitude_deg, origin->height_m});
    put<std::uint8_t>(bytes, origin->has_height ? 1 : 0);
  }
  put_vector(bytes, map.vertical.up);
  put(bytes, map.vertical.sigma_rad);
  put(bytes, static_cast<std::uint8_t>(map.vertical.source));
  put<std::uint8_t>(bytes, map.vertical.assumes_upright ? 1 : 0);
  put(bytes, static_cast<std::uint32_t>(map.keyframes.size()));
  for (std::size_t k = 0; k < map.keyframes.size(); ++k) {
    const ScanResult& scan = map.keyframes[k].odometry;
    put(bytes, map.sources[k].recording);
    put(bytes, map.sources[k].scan);
    put(bytes, scan.time_ns);
    put_pose(bytes, map.poses[k]);
    put(bytes, scan.voxel_size_m);
    put<std::uint8_t>(bytes, scan.tracking == Tracking::kGood ? 0 : 1);
    const std::string points =
        encode_points(map.keyframes[k].points, scan.voxel_size_m / kStepsPerVoxel);
    put(bytes, static_cast<std::uint32_t>(points.size()));
    bytes += points;
  }
  put(bytes, static_cast<std::uint32_t>(map.braces.size()));
  for (const SiteMap::Brace& brace : map.braces) {
    put(bytes, static_cast<std::uint32_t>(brace.from));
    put(bytes, static_cast<std::uint32_t>(brace.to));
    put(bytes, brace.variances.rad2);
    put(bytes, brace.variances.m2);
  }
  return sealed(bytes);
}

SiteMap read_map(const std::filesystem::path& path) {
  const auto refusal = [&](const std::string& cause) {
    return InputError(path.string() + ": " + cause);
  };
  constexpr std::string_view kMend =
      "copy it again in binary mode, or make it again with --save-map";
  const io::InputFile file(path);
  std::string bytes(kHeaderBytes, '\0');
  bytes.resize(file.read_at(0, bytes));
  if (!kMagic.starts_with(std::string_view(bytes).substr(0, kMagic.size()))) {
    throw refusal(fmt::format("does not begin as a .rvmap file does; {}", kMend));
  }
  if (bytes.size() < kHeaderBytes) {
    throw refusal(fmt::format("is cut short, at {} bytes; {}", bytes.size(), kMend));
  }
  const auto version = io::load<std::uint32_t>(&bytes[kVersionAt]);
  if (version > kMapFormatVersion) {
    throw refusal(fmt::format(
        "has version {} of the .rvmap format, and this rvoxel reads up to version {}; use a newer "
        "rvoxel",
        version, kMapFormatVersion));
  }
  const auto length = io::load<std::uint64_t>(&bytes[kLengthAt]);
  if (file.size() < length) {
    throw refusal(fmt::format("is cut short, at {} of {} bytes; {}", file.size(), length, kMend));
  }
  bytes.resize(file.size());
  const bool is_whole = file.read_at(0, bytes) == length && length >= kHeaderBytes + kChecksumBytes;
  const std::string_view covered = std::string_view(bytes).substr(0, bytes.size() - kChecksumBytes);
  if (!is_whole || checksum_of(covered) != io::load<std::uint32_t>(&bytes[covered.size()])) {
    throw refusal(fmt::format("is damaged, as its checksum shows; {}", kMend));
  }
  return parse_content({covered.substr(kHeaderBytes), path});
}

}  // namespace rvoxel::site
