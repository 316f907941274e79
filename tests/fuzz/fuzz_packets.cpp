// Captures and bags of packets. An input is a sensor's file, a zero byte, and the recording, so
// that the calibration and the metadata are fuzzed together with the packets that they describe.

#include "fuzz/fuzzing.hpp"

void rvoxel::fuzz::try_input(std::string_view input) {
  const std::size_t text_bytes = input.find('\0');
  if (text_bytes == std::string_view::npos) return;
  io::InputOptions options;
  options.keep_later_returns = input.size() % 2 == 0;
  if (text_bytes > 0) options.sensor_file = as_file<1>(input.substr(0, text_bytes));
  read_or_refuse([&] { read_recording(as_file(input.substr(text_bytes + 1)), options); });
}
