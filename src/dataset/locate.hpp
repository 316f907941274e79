#pragma once

#include <filesystem>
#include <string>

#include "config/settings.hpp"
#include "io/bag/chunk_spool.hpp"

namespace rvoxel::dataset {

/// Where a run's files are.
struct RecordingFiles {
  std::filesystem::path path;
  /// The user's file, or the data set's. Empty if there is none, or if it comes with the
  /// recording itself, as KITTI's does.
  std::filesystem::path ground_truth;
  std::filesystem::path data_root;      ///< Empty for a recording given by its path.
  std::string name;                     ///< The sequence, such as "04", or the path's stem.
  std::string ground_truth_topic = {};  ///< Where `run.ground_truth` names one, and no file.
  io::SpoolShelf spools = {};           ///< The parts of it that a pass has unpacked for the next.
};

/// Finds the recording that `run` names by a path, or by a data set and a sequence. Throws an
/// InputError that says where it looked and which sequences are there.
RecordingFiles locate_recording(const RunOptions& run);

/// `config` with absolute paths, so that it means the same from any working folder.
Config with_absolute_paths(Config config, const RecordingFiles& recording);

}  // namespace rvoxel::dataset
