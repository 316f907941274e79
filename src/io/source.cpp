#include <rvoxel/io/source.hpp>

#include "io/formats.hpp"
#include "io/settings.hpp"
#include "io/stream/frame_source.hpp"

namespace rvoxel::io {

std::unique_ptr<FrameSource> open_frames(const std::filesystem::path& path,
                                         const InputOptions& options, const SpoolShelf& spools) {
  validate_settings(options);
  const auto findings = std::make_shared<Findings>();
  return std::make_unique<FrameSource>(path, options,
                                       open_recording(path, options, *findings, spools), findings);
}

std::unique_ptr<Source> open_source(const std::filesystem::path& path,
                                    const InputOptions& options) {
  std::unique_ptr<FrameSource> source = open_frames(path, options);
  if (const auto& problem = source->imu_problem()) {
    throw InputError(path.string() + ": " + *problem);
  }
  return source;
}

}  // namespace rvoxel::io
