#pragma once

#include <filesystem>
#include <string>
#include <vector>

// How the data sets arrange and name their files.

namespace rvoxel::dataset {

struct Sequence {
  std::string name;
  std::filesystem::path path;
  std::vector<std::string> short_names = {};

  /// Letter case and leading zeros do not count, so that "4" finds "04".
  bool answers_to(const std::string& wanted) const;
};

/// The sequences below `root`, sorted by name.
std::vector<Sequence> list_sequences(const std::string& dataset, const std::filesystem::path& root);

/// A description for users of what `list_sequences` looks for.
std::string expected_layout(const std::string& dataset);

/// The data set's ground-truth file, beside the recording or below `root`. Empty if there is none.
std::filesystem::path find_ground_truth(const std::string& dataset, const Sequence& sequence,
                                        const std::filesystem::path& root);

}  // namespace rvoxel::dataset
