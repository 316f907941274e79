#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace rvoxel::sweep {

/// `--config` files and `--set` assignments, as `rvoxel_run` takes them.
struct Overrides {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> assignments;
};

/// A column of the tables: a data set's sequence, or a recording given by its path.
struct SequenceSpec {
  std::string name = {};  ///< Empty for the recording's own.
  std::string dataset = {};
  std::string sequence = {};
  std::filesystem::path path = {};
  std::filesystem::path data_root = {};
  std::filesystem::path ground_truth = {};
  Overrides overrides = {};
};

/// A row of the tables. At most one of `method`, `command` and `trajectories` is set; with none,
/// the configuration chooses the method.
struct MethodSpec {
  std::string name = {};
  std::string method = {};
  std::string command = {};
  std::filesystem::path trajectories = {};
  std::string frame = {};  ///< Of another system's poses; empty for the data set's custom.
  Overrides overrides = {};
};

/// A setting and the values that it takes in turn.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};

/// What a sweep runs: sequences × methods × variations × seeds × repeats.
struct Experiment {
  std::string title;
  std::filesystem::path file;    ///< Empty if flags alone describe it.
  std::filesystem::path folder;  ///< Of its file; the current one without a file.
  /// For the sequences that do not name their own.
  std::string dataset;
  std::filesystem::path data_root;
  std::filesystem::path ground_truth;

  std::vector<SequenceSpec> sequences;
  std::vector<MethodSpec> methods;
  std::vector<Variation> variations;
  std::vector<int> seeds;
  int repeats = 0;         ///< Zero runs each job once, with the seeds as they are.
  std::string versus;      ///< The method that the others are compared with; empty for the first.
  Overrides overrides;     ///< Below those of sequences and methods.
  Overrides command_line;  ///< Above them.
  std::optional<int> threads;
  std::optional<int> max_scans;
  double timeout_s = 0;  ///< For each job; zero for none.
  bool show_published = false;
  std::vector<std::string> sbatch_options;
};

/// Paths in the file are relative to its folder. Throws InputError.
Experiment read_experiment(const std::filesystem::path& path);

}  // namespace rvoxel::sweep
