// Captures and bags of packets. An input is a sensor's file, a zero byte, and the recording, so
// that the calibration and the metadata are fuzzed together with the packets that they describe.

#include <algorithm>

#include "fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace fuzz = rvoxel::fuzz;
  const auto text_bytes = static_cast<std::size_t>(std::find(data, data + size, 0) - data);
  if (text_bytes == size) return 0;
  rvoxel::io::InputOptions options;
  options.keep_later_returns = size % 2 == 0;
  if (text_bytes > 0) options.sensor_file = fuzz::as_file<1>(data, text_bytes);
  fuzz::read_or_refuse([&] {
    fuzz::read_recording(fuzz::as_file(data + text_bytes + 1, size - text_bytes - 1), options);
  });
  return 0;
}
