#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace rvoxel::sweep {

/// Where a sweep keeps what.
struct Layout {
  std::filesystem::path root;

  std::filesystem::path plan() const { return root / "sweep.json"; }
  std::filesystem::path run(const std::string& id) const { return root / "runs" / id; }
  std::filesystem::path job(const std::string& id) const { return root / "jobs" / id; }
  std::filesystem::path config(const std::string& id) const { return job(id) / "config.json"; }
  std::filesystem::path state(const std::string& id) const { return job(id) / "state.json"; }
  std::filesystem::path log(const std::string& id) const { return job(id) / "log.txt"; }
  /// Where a job's outdated run waits until a new one is complete.
  std::filesystem::path earlier_run(const std::string& id) const { return job(id) / "earlier"; }
  /// Where another system's command writes its poses.
  std::filesystem::path output(const std::string& id) const { return run(id) / "output.txt"; }
};

/// One method on one sequence with one seed, or in one repeat.
struct Job {
  std::string id;
  std::string dataset;
  std::string sequence;  ///< Its name in the tables.
  std::string method;    ///< Its name in the tables, with the values that are varied.
  std::optional<int> seed;
  std::optional<int> repeat;  ///< From 1.
  /// The id that earlier releases gave it, which a baseline may hold. Empty if it is the same.
  std::string former_id;
  bool whole_sequence = true;
  /// A data set's sequence for which no file was found, so that only the recording can hold ground
  /// truth. Only the tables need it, and it is not stored.
  bool needs_recorded_truth = false;
  bool is_refined = false;     ///< Likewise.
  std::size_t first_scan = 0;  ///< Likewise.
  int round = 0;  ///< Counts its seeds and repeats from 0. It orders the jobs, and is not stored.
  /// Covers all that decides the result: configuration, build and input.
  std::string fingerprint;
  /// Why it cannot run, such as a sequence that is not there.
  std::string problem;

  /// For another system: the file with its poses, their frame, and the shell command, if any, that
  /// writes the file. The file is empty for `rvoxel_run`.
  std::string poses_file;
  std::string frame;
  std::string command;
};

/// `sweep.json`: what `check` and the tasks of a job array know of a sweep.
struct Plan {
  double timeout_s = 0;
  std::vector<Job> jobs;
};

void write_plan(const Layout& layout, const Plan& plan);

/// Throws InputError.
Plan read_plan(const Layout& layout);

/// `state.json`: written when a job starts and again when it ends.
struct JobState {
  std::string fingerprint = {};
  int jobs_at_once = 1;
  std::string status = {};  ///< "failed" or "interrupted"; else the run's summary tells.
  std::string message = {};
  std::string trajectory_digest = {};
  std::optional<double> started_s = std::nullopt;  ///< In Unix time.
  double waited_share = 0;  ///< Of its wall time, the share in which it waited for a core.
};

void write_state(const Layout& layout, const std::string& id, const JobState& state);

/// Without a fingerprint if there is none, or if it is damaged.
JobState read_state(const Layout& layout, const std::string& id);

}  // namespace rvoxel::sweep
