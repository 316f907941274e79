#pragma once

#include "sweep/plan/experiment.hpp"

namespace rvoxel::sweep {

/// The flags of `rvoxel_sweep` that shape the experiment, as they were typed.
struct SweepRequest {
  std::string experiment_file;
  std::string title;
  std::string dataset;
  std::string data_root;
  std::string versus;
  std::vector<std::string> ground_truths;
  std::vector<std::string> sequences;
  std::vector<std::string> inputs;
  std::vector<std::string> methods;
  std::vector<std::string> externals;     ///< "NAME=COMMAND"
  std::vector<std::string> trajectories;  ///< "NAME=FOLDER"
  std::vector<std::string> frames;        ///< "NAME=FRAME"
  std::vector<std::string> variations;    ///< "KEY=A,B,C"
  std::vector<int> seeds;
  std::optional<int> repeats;
  std::vector<std::string> configs;
  std::vector<std::string> assignments;
  std::optional<int> threads;
  std::optional<int> max_scans;
  std::optional<double> timeout_s;
  bool published = false;
  std::vector<std::string> sbatch_options;
};

/// The experiment file, if there is one, with the flags laid over it. `--seq` and `--method`
/// choose among the file's entries by name, and add those that it lacks. Throws InputError.
Experiment experiment_of(const SweepRequest& request);

}  // namespace rvoxel::sweep
