#include "io/cloud/cloud_decoder.hpp"

#include <fmt/format.h>

#include "io/cloud/livox_tag.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {

void CloudDecoder::decode(const PackedCloud& cloud, TimeNs stamp_ns, Scan& scan) {
  unpack_points(cloud, scan.points);
  if (!keep_later_returns_) drop_later_returns(cloud, scan.points);
  if (scan.points.empty() || time_field_ == "none") {
    times_.values.clear();
  } else if (time_field_ != "auto" || !read_split_times(cloud)) {
    read_times(cloud);
  }
  clock_.apply(stamp_ns, times_, scan);
}

// Livox's drivers write `tag` beside `line`. Alone, the name could mean anything.
void CloudDecoder::drop_later_returns(const PackedCloud& cloud, std::vector<Point>& points) {
  const PointField* tag = cloud.find({"tag"});
  if (tag == nullptr || cloud.find({"line"}) == nullptr) return;
  unpack_field(cloud, *tag, tags_);
  bool dropped = false;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_later_return(tags_[i])) continue;
    points[i] = {};
    dropped = true;
  }
  if (dropped) note_later_returns(findings_);
}

void CloudDecoder::read_times(const PackedCloud& cloud) {
  const PointField* field = find_time_field(cloud);
  if (field == nullptr) {
    findings_.note(fmt::format(
        "point times: none among the fields {}, so scans are not deskewed (input.point_time_field)",
        cloud.field_names()));
    return times_.values.clear();
  }
  times_.name = printable(field->name);
  times_.type = field->type;
  times_.unit = cloud.time_unit ? cloud.time_unit : time_unit_in_name(field->name);
  unpack_field(cloud, *field, times_.values);
}

bool CloudDecoder::read_split_times(const PackedCloud& cloud) {
  const PointField* seconds =
      cloud.find({"sec", "secs", "seconds", "tsec", "timesec", "times", "timesecond", "stampsec",
                  "timestamps", "timestampsec", "timestampsecond"});
  const PointField* nanoseconds =
      cloud.find({"nsec", "nsecs", "nanosec", "nanoseconds", "tnsec", "timensec", "timens",
                  "timenanosec", "timenanosecond", "stampnsec", "stampnanosec", "timestampns",
                  "timestampnsec", "timestampnanosec", "timestampnanosecond"});
  if (seconds == nullptr || nanoseconds == nullptr || is_floating(seconds->type)) {
    return false;
  }
  times_.name = printable(seconds->name + "' + '" + nanoseconds->name);
  times_.type = FieldType::kFloat64;
  times_.unit = TimeUnit::kSeconds;
  unpack_field(cloud, *seconds, times_.values);
  unpack_field(cloud, *nanoseconds, nanoseconds_);
  for (std::size_t i = 0; i < nanoseconds_.size(); ++i) times_.values[i] += nanoseconds_[i] * 1e-9;
  return true;
}

const PointField* CloudDecoder::find_time_field(const PackedCloud& cloud) const {
  if (time_field_ != "auto") {
    if (const PointField* field = cloud.find({name_key(time_field_)})) return field;
    throw InputError(
        fmt::format("the cloud has no field '{}'; set input.point_time_field to one of {}",
                    time_field_, cloud.field_names()));
  }
  if (const PointField* field = cloud.find({"t", "time", "timestamp", "offsettime", "ts"})) {
    return field;
  }
  for (const PointField& field : cloud.fields) {
    const std::string key = name_key(field.name);
    const bool with_unit = key.starts_with('t') && time_unit_in_name(field.name);
    if (with_unit || key.find("time") != std::string::npos || key.ends_with("stamp")) return &field;
  }
  return nullptr;
}

}  // namespace rvoxel::io
