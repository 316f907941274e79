#pragma once

#include <span>
#include <vector>

#include "io/input_file.hpp"
#include "support/output_file.hpp"

namespace rvoxel::clouds {

/// Holds arrays on disk. Its file loses its name at once, so that nothing is left of it however the
/// program ends. Throws OutputError.
class ScratchFile {
 public:
  struct Place {
    std::uint64_t offset = 0;
    std::size_t bytes = 0;
  };

  /// It takes its room on the disk of the file `beside`.
  explicit ScratchFile(const std::filesystem::path& beside);

  template <class Value>
  Place add(std::span<const Value> values) {
    const Place place = {writer_.size(), values.size_bytes()};
    writer_.write({reinterpret_cast<const char*>(values.data()), place.bytes});
    return place;
  }

  /// Several threads may read at once.
  template <class Value>
  std::vector<Value> get(const Place& place) const {
    std::vector<Value> values(place.bytes / sizeof(Value));
    read(place.offset, {reinterpret_cast<char*>(values.data()), place.bytes});
    return values;
  }

 private:
  void read(std::uint64_t offset, std::span<char> bytes) const;

  RecordFile writer_;
  io::InputFile reader_;
};

}  // namespace rvoxel::clouds
