// A file's size says little about its layout: scans of five floats often divide by 16 bytes too.
// So we look for the record length at which the coordinates are possible numbers. Where all words
// are such numbers, we look for the length at which the columns differ most from each other.

#include "io/folder/bin_recognition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <rvoxel/core/error.hpp>

#include "io/bytes.hpp"
#include "io/input_file.hpp"

namespace rvoxel::io {
namespace {

constexpr std::size_t kExcerptBytes = 48'000;
constexpr std::size_t kFewestTellingBytes = 2000;
constexpr std::size_t kLongestRecordBytes = 64;
constexpr std::size_t kMostColumns = 12;

/// A piece from the middle of a file.
class Excerpt {
 public:
  explicit Excerpt(const std::filesystem::path& path) : bytes_(kExcerptBytes, '\0') {
    const InputFile file(path);
    offset_ = (file.size() - std::min<std::uint64_t>(file.size(), kExcerptBytes)) / 2;
    bytes_.resize(file.read_at(offset_, bytes_));
  }

  /// The whole records in it, were each `size` bytes long.
  std::vector<const char*> records(std::size_t size) const {
    std::vector<const char*> starts;
    starts.reserve(bytes_.size() / size);
    for (std::size_t at = (size - offset_ % size) % size; at + size <= bytes_.size(); at += size) {
      starts.push_back(bytes_.data() + at);
    }
    return starts;
  }

  PackedCloud as_cloud(const BinLayout& layout) const {
    const std::size_t size = layout.point_bytes;
    return layout.cloud_of(std::string_view(bytes_).substr((size - offset_ % size) % size));
  }

  /// Shots without a return are stored as zeros or NaN, which look alike in every layout.
  bool is_telling() const {
    const auto has_value = [](const char* word) { return std::isnormal(load<float>(word)); };
    const auto values = static_cast<std::size_t>(std::ranges::count_if(records(4), has_value));
    return 4 * values >= kFewestTellingBytes;
  }

 private:
  std::string bytes_;
  std::uint64_t offset_ = 0;
};

/// Bytes that are no float of their own mostly read as one that is absurdly large or small.
template <class Real>
bool begins_with_coordinates(const Excerpt& excerpt, std::size_t record_bytes) {
  std::size_t points = 0;
  std::size_t absurd = 0;
  const std::vector<const char*> records = excerpt.records(record_bytes);
  for (const char* record : records) {
    bool has_value = false;
    bool is_absurd = false;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double size = std::abs(load<Real>(record + axis * sizeof(Real)));
      if (size == 0 || !std::isfinite(size)) continue;
      has_value = true;
      is_absurd = is_absurd || size < 1e-18 || size > 2e7;
    }
    points += has_value ? 1 : 0;
    absurd += is_absurd ? 1 : 0;
    if (10 * absurd > records.size()) return false;
  }
  return 10 * absurd < points;
}

/// A value's order of magnitude, and whether it is a whole number. Not its sign, which alternates
/// from beam to beam in some LiDARs.
constexpr std::size_t kValueKinds = 34;
std::size_t kind_of_value(double value) {
  if (value == 0 || !std::isfinite(value)) return kValueKinds - 1;
  const int magnitude = std::clamp(std::ilogb(value), -7, 8) + 7;
  return 2 * static_cast<std::size_t>(magnitude) + (value == std::trunc(value) ? 1 : 0);
}

/// How many bits a value's column tells of its kind: their mutual information. Columns that cut
/// across the true ones all hold the same mixture, and tell nothing.
double column_information(const std::vector<std::size_t>& kinds, std::size_t columns) {
  std::vector<double> in_all(kValueKinds);
  std::vector<double> in_column(columns * kValueKinds);
  const std::size_t count = kinds.size() / columns * columns;
  for (std::size_t i = 0; i < count; ++i) {
    ++in_all[kinds[i]];
    ++in_column[i % columns * kValueKinds + kinds[i]];
  }
  double bits = 0;
  for (std::size_t cell = 0; cell < in_column.size(); ++cell) {
    const double seen = in_column[cell];
    if (seen == 0) continue;
    // Chance alone gives each occupied cell about 0.7 bits.
    bits +=
        seen * std::log2(seen * static_cast<double>(columns) / in_all[cell % kValueKinds]) - 0.7;
  }
  return bits / static_cast<double>(count);
}

/// Of a file that holds nothing but numbers of one type; 0 if its values do not tell.
template <class Real>
std::size_t count_columns(const Excerpt& excerpt) {
  constexpr double kLeastBits = 0.03;
  // Two records in a row differ by less than this, and two halves of one record by more.
  constexpr double kBitsOfOwnColumns = 0.5;
  std::vector<std::size_t> kinds;
  for (const char* word : excerpt.records(sizeof(Real))) {
    kinds.push_back(kind_of_value(load<Real>(word)));
  }
  std::vector<double> bits(kMostColumns + 1);
  for (std::size_t n = 3; n <= kMostColumns; ++n) bits[n] = column_information(kinds, n);
  auto columns = static_cast<std::size_t>(std::ranges::max_element(bits) - bits.begin());
  if (bits[columns] < kLeastBits) return 0;
  while (true) {
    std::size_t part = 0;
    for (std::size_t n = 3; n < columns; ++n) {
      if (columns % n == 0 && bits[n] > bits[part]) part = n;
    }
    if (bits[part] < std::max(bits[columns] - kBitsOfOwnColumns, kLeastBits)) return columns;
    columns = part;
  }
}

/// 0 unless the records begin with x, y and z of this type.
template <class Real>
std::size_t record_length(const Excerpt& excerpt) {
  std::size_t common = 0;
  for (std::size_t bytes = 3 * sizeof(Real); bytes <= kLongestRecordBytes; ++bytes) {
    if (begins_with_coordinates<Real>(excerpt, bytes)) common = std::gcd(common, bytes);
  }
  if (common == 0 || common >= 3 * sizeof(Real)) return common;
  return sizeof(Real) * count_columns<Real>(excerpt);
}

/// NCLT's last byte numbers its 32 lasers, and its heights lie within 50 m of the middle, 20,000.
bool is_like_nclt(const Excerpt& excerpt) {
  const std::vector<const char*> records = excerpt.records(8);
  const auto fits = [](const char* record) {
    return load<std::uint8_t>(record + 7) < 32 &&
           std::abs(load<std::uint16_t>(record + 4) - 20'000) < 10'000;
  };
  return 20 * std::ranges::count_if(records, fits) > 19 * std::ssize(records);
}

/// Null if no named layout fits.
const BinLayout* layout_in(const Excerpt& excerpt) {
  // Of layouts of one length, that is right which has times where it says.
  const auto named = [&](FieldType type, std::size_t bytes) {
    const BinLayout* found = nullptr;
    for (const BinLayout& layout : named_bin_layouts()) {
      if (layout.fields.front().type != type || layout.point_bytes != bytes) continue;
      if (found == nullptr || span_of_point_times_s(excerpt.as_cloud(layout))) found = &layout;
    }
    return found;
  };
  if (is_like_nclt(excerpt)) return named(FieldType::kUint16, 8);
  const std::size_t bytes = record_length<float>(excerpt);
  if (bytes > 0) return named(FieldType::kFloat32, bytes);
  return named(FieldType::kFloat64, record_length<double>(excerpt));
}

[[noreturn]] void refuse_to_guess(const std::filesystem::path& file, std::string_view cause) {
  throw InputError(
      fmt::format("{}: {}; state the layout, as in --set input.bin_layout=kitti or --set "
                  "input.bin_layout=x,y,z,intensity,ring:u16",
                  file.string(), cause));
}

}  // namespace

// Read as an integer, a float such as a speed is at least some tenths of a second. Read as a float,
// a curvature can pass for a time, but a normal does not pass for the number of a ring.
std::optional<double> span_of_point_times_s(const PackedCloud& cloud) {
  constexpr double kLongestSweepS = 0.25;
  const PointField* field = cloud.find({"times", "timens"});
  if (field == nullptr || cloud.width == 0) return std::nullopt;
  std::vector<double> values;
  if (const PointField* ring = cloud.find({"ring"}); ring != nullptr && is_floating(ring->type)) {
    unpack_field(cloud, *ring, values);
    const auto has_fraction = [](double value) { return std::abs(value - std::trunc(value)) > 0; };
    if (std::ranges::any_of(values, has_fraction)) return std::nullopt;
  }
  unpack_field(cloud, *field, values);
  const double unit_s = is_floating(field->type) ? 1 : 1e-9;
  const auto [first, last] = std::ranges::minmax(values);
  const double span_s = (last - first) * unit_s;
  const bool is_offset =
      is_floating(field->type) || std::max(-first, last) * unit_s < kLongestSweepS;
  return is_offset && span_s > 0 && span_s < kLongestSweepS ? std::optional(span_s) : std::nullopt;
}

BinLayout recognise_bin_layout(const Paths& files) {
  const BinLayout* found = nullptr;
  std::optional<std::filesystem::path> unknown;
  for (const std::size_t index : {std::size_t{0}, files.size() / 2, files.size() - 1}) {
    std::error_code reported_when_read;
    if (!is_regular_file(files[index], reported_when_read)) continue;
    const Excerpt excerpt(files[index]);
    if (!excerpt.is_telling()) continue;
    const BinLayout* layout = layout_in(excerpt);
    if (layout == nullptr) {
      unknown = unknown.value_or(files[index]);
    } else if (found == nullptr) {
      found = layout;
    } else if (found != layout) {
      refuse_to_guess(files[index],
                      fmt::format("looks like the layout {}, and an earlier scan like {}",
                                  layout->name, found->name));
    }
  }
  if (found != nullptr) return *found;
  if (unknown)
    refuse_to_guess(*unknown, "its values fit no layout of .bin scans that rvoxel knows");
  return named_bin_layouts().front();
}

}  // namespace rvoxel::io
