#include "io/survey/las_writer.hpp"

#include <algorithm>
#include <cstring>
#include <ctime>
#include <limits>

#include "core/time.hpp"
#include "io/survey/las_format.hpp"
#include "support/output_file.hpp"

namespace rvoxel::io {
namespace {

template <class T>
void put_value(std::string& bytes, std::size_t offset, T value) {
  std::memcpy(&bytes[offset], &value, sizeof value);
}

void put_text(std::string& bytes, std::size_t offset, std::string_view text) {
  bytes.replace(offset, text.size(), text);
}

std::string las_record(std::string_view owner, std::uint16_t id, std::string_view description,
                       const std::string& content) {
  std::string head(las::kContent, '\0');
  put_text(head, las::kOwner, owner);
  put_value(head, las::kRecordId, id);
  put_value(head, las::kContentSize, static_cast<std::uint16_t>(content.size()));
  put_text(head, las::kDescription, description);
  return head + content;
}

std::vector<std::string> las_records(const CloudTraits& traits) {
  constexpr std::uint16_t kTextRecord = 3;
  constexpr std::uint16_t kExtraBytesRecord = 4;
  constexpr std::uint8_t kUint32Type = 5;
  std::string scan(192, '\0');
  put_value(scan, 2, kUint32Type);
  put_text(scan, 4, "scan");
  put_text(scan, 160, "The scan's number, from 0");
  std::vector records = {las_record("LASF_Spec", kExtraBytesRecord, "Extra bytes", scan)};
  std::string text = "Times are seconds on the recording's own clock.";
  if (traits.zone) {
    records.push_back(
        las_record(las::kProjectionOwner, las::kWktRecord,
                   traits.has_heights ? "UTM, ellipsoidal heights" : "UTM, local heights",
                   traits.zone->wkt() + '\0'));
    text +=
        traits.has_heights
            ? " Heights are ellipsoidal: metres above the WGS 84 ellipsoid, not above sea level."
            : " Heights count from the first scan, because the fixes had no altitude.";
  }
  records.push_back(las_record("LASF_Spec", kTextRecord, "Times and heights", text + '\0'));
  return records;
}

class LasWriter final : public CloudWriter {
 public:
  explicit LasWriter(const std::filesystem::path& path) : path_(path), file_(path) {}

  void begin(const CloudTraits& traits) override {
    constexpr double kFinestReachM = 200'000;  // With 32 bits for steps of 0.1 mm.
    step_m_ = traits.reach_m < kFinestReachM ? 1e-4 : 1e-2;
    offset_m_ = (traits.start_m / 100).array().round() * 100 + 0.0;
    // Intensities from 0 to 1 would all become 0 or 1.
    if (traits.greatest_intensity <= 1) intensity_factor_ = kMost16Bits;
    const std::vector<std::string> records = las_records(traits);
    record_count_ = records.size();
    file_.write(header());
    for (const std::string& record : records) file_.write(record);
    points_start_ = file_.size();
  }

  double rounding_m(double /*coordinate_m*/) const override { return step_m_; }

  void add(std::span<const MapPoint> points, TimeNs stamp_ns, std::size_t scan) override {
    constexpr std::uint8_t kOnlyReturn = 0x11;
    constexpr std::array<std::uint8_t, 5> kUnclassified = {};  // With flags and a scan angle of 0.
    const auto source = static_cast<std::uint16_t>(std::min<std::size_t>(scan, kMost16Bits));
    std::string bytes;
    for (const MapPoint& point : points) {
      const Eigen::Vector3d steps = ((point.p_m - offset_m_) / step_m_).array().round();
      if (!(steps.cwiseAbs().maxCoeff() < std::numeric_limits<std::int32_t>::max())) {
        throw OutputError(path_.string() + ": the map is too wide for LAS; save it as .ply");
      }
      bounds_m_.extend(offset_m_ + step_m_ * steps);
      const float intensity = std::min<float>(intensity_factor_ * point.intensity, kMost16Bits);
      append_values(bytes, steps.cast<std::int32_t>().eval(),
                    static_cast<std::uint16_t>(intensity > 0 ? std::lround(intensity) : 0),
                    kOnlyReturn, kUnclassified, source, to_seconds(stamp_ns) + point.time_s,
                    static_cast<std::uint32_t>(scan));
    }
    file_.write(bytes);
    points_ += points.size();
  }

  void finish() override {
    file_.overwrite(0, header());
    file_.commit();
  }

 private:
  static constexpr int kMost16Bits = 65535;

  std::string header() const {
    constexpr std::uint16_t kHasFullTimesAndWkt = 0x11;
    constexpr std::uint8_t kFormat = 6;
    constexpr std::uint16_t kBytesPerPoint = 34;
    const std::time_t now = std::time(nullptr);
    std::tm today{};
    gmtime_r(&now, &today);
    std::string bytes(las::kHeaderEnd, '\0');
    put_text(bytes, 0, "LASF");
    put_value(bytes, las::kGlobalEncoding, kHasFullTimesAndWkt);
    put_text(bytes, las::kVersion, "\1\4");
    put_text(bytes, las::kSystem, "OTHER");
    put_text(bytes, las::kSoftware, "rvoxel");
    put_value(bytes, las::kCreationDay, static_cast<std::uint16_t>(today.tm_yday + 1));
    put_value(bytes, las::kCreationDay + 2, static_cast<std::uint16_t>(today.tm_year + 1900));
    put_value(bytes, las::kHeaderSize, std::uint16_t{las::kHeaderEnd});
    put_value(bytes, las::kPointsStart, static_cast<std::uint32_t>(points_start_));
    put_value(bytes, las::kRecordCount, static_cast<std::uint32_t>(record_count_));
    put_value(bytes, las::kPointFormat, kFormat);
    put_value(bytes, las::kPointSize, kBytesPerPoint);
    for (int k = 0; k < 3; ++k) {
      const std::size_t place = sizeof(double) * k;
      put_value(bytes, las::kScales + place, step_m_);
      put_value(bytes, las::kOffsets + place, offset_m_[k]);
      if (points_ == 0) continue;
      put_value(bytes, las::kBounds + 2 * place, bounds_m_.max()[k]);
      put_value(bytes, las::kBounds + 2 * place + sizeof(double), bounds_m_.min()[k]);
    }
    put_value(bytes, las::kPointCount, points_);
    put_value(bytes, las::kFirstReturnCount, points_);
    return bytes;
  }

  std::filesystem::path path_;
  AtomicFile file_;
  double step_m_ = 0;
  Eigen::Vector3d offset_m_ = Eigen::Vector3d::Zero();
  float intensity_factor_ = 1;
  std::size_t record_count_ = 0;
  std::uint64_t points_start_ = 0;
  std::uint64_t points_ = 0;
  Eigen::AlignedBox3d bounds_m_;
};

}  // namespace

std::unique_ptr<CloudWriter> make_las_writer(const std::filesystem::path& path) {
  return std::make_unique<LasWriter>(path);
}

}  // namespace rvoxel::io
