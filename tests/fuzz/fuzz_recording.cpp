// Whole files as a run reads them: ROS 1 bags, MCAP and Livox CSV.

#include "fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace fuzz = rvoxel::fuzz;
  fuzz::read_or_refuse([&] { fuzz::read_recording(fuzz::as_file(data, size)); });
  return 0;
}
