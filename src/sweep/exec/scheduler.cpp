#include "sweep/exec/scheduler.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <fstream>
#include <rvoxel/core/error.hpp>
#include <span>
#include <thread>

#include "cli/interrupt.hpp"
#include "core/time.hpp"
#include "support/output_file.hpp"
#include "support/shell.hpp"
#include "sweep/exec/job_runner.hpp"
#include "sweep/exec/process.hpp"
#include "sweep/exec/results.hpp"

namespace rvoxel::sweep {
namespace {

/// Slurm's default MaxArraySize allows indices up to 1,000.
constexpr std::size_t kLargestArray = 1000;

void log_result(const report::RunResult& result, std::size_t ended, std::size_t total) {
  if (!result.complete()) {
    spdlog::warn("[{}/{}] {} {}: {}", ended, total, result.id, result.status, result.message);
    return;
  }
  const std::optional<double> ate_m = result.figure("ate_rmse_m");
  spdlog::info("[{}/{}] {}: {} scans{}", ended, total, result.id, result.scans,
               ate_m ? fmt::format(", ATE {:.4f} m", *ate_m) : "");
}

std::string batch_script(const Layout& layout, std::span<const Job> jobs) {
  std::string cases;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    cases += fmt::format("  {}) id={} ;;\n", i, shell_quoted(jobs[i].id));
  }
  return fmt::format(
      "#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n{}esac\nexec {} job {} \"$id\"\n", cases,
      shell_quoted(own_program().string()), shell_quoted(layout.root.string()));
}

/// In the name of Slurm's output file, a percent sign starts a pattern.
std::string slurm_output_pattern(const std::filesystem::path& folder) {
  std::string pattern;
  for (const char c : folder.string()) pattern.append(c == '%' ? 2 : 1, c);
  return pattern + "/%A_%a.log";
}

/// The arguments by which `scancel` finds the array, from the line "ID" or "ID;CLUSTER" that
/// `sbatch --parsable` prints. None without such a line.
std::vector<std::string> submitted_array(const std::filesystem::path& log) {
  std::ifstream stream(log);
  for (std::string line; std::getline(stream, line);) {
    const std::string id = line.substr(0, line.find(';'));
    if (id.empty() || id.find_first_not_of("0123456789") != std::string::npos) continue;
    // On the local cluster, the same number may be another job's.
    if (line.size() > id.size() + 1) return {"--clusters=" + line.substr(id.size() + 1), id};
    return {id};
  }
  return {};
}

void cancel_array(std::vector<std::string> arguments, const std::filesystem::path& log) {
  arguments.insert(arguments.begin(), "scancel");
  const ProcessResult result = run_process(
      {.arguments = arguments, .log = log, .timeout_s = 30, .stop_at_interrupt = false});
  if (result.failure.empty()) return;
  spdlog::warn("'{}' {}, so the array may still run; cancel it yourself (see {})",
               fmt::join(arguments, " "), result.failure, log.string());
}

/// Logs each job of an array as it ends.
class ArrayWatcher {
 public:
  ArrayWatcher(const Layout& layout, std::span<const Job> jobs)
      : layout_(layout), total_(jobs.size()), open_(jobs.begin(), jobs.end()) {}

  void poll() {
    std::erase_if(open_, [&](const Job& job) {
      if (!has_all_its_files(layout_, job)) return false;
      log_result(result_of(layout_, job), ++ended_, total_);
      return true;
    });
  }

  /// After the array has ended. A task that Slurm killed leaves no result, hence the limit.
  void wait_for_files(double longest_s) {
    poll();
    if (open_.empty() || cli::interrupt_signal() != 0) return;
    spdlog::info("Slurm is done; waiting up to {:g} s for the files of {} jobs to appear here",
                 longest_s, open_.size());
    const Stopwatch waiting;
    while (!open_.empty() && waiting.elapsed_ms() < 1000 * longest_s) {
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      if (cli::interrupt_signal() != 0) return;
      poll();
    }
    if (open_.empty()) return;
    spdlog::warn(
        "the files of {} jobs, such as {}, did not appear within {:g} s; see Slurm's logs, and if "
        "the file system is just slow, call the sweep again or raise --slurm-wait",
        open_.size(), open_.front().id, longest_s);
  }

 private:
  const Layout& layout_;
  std::size_t total_;
  std::size_t ended_ = 0;
  std::vector<Job> open_;
};

void run_array(const Layout& layout, std::span<const Job> jobs, const SlurmOptions& options) {
  const std::optional<int>& jobs_at_once = options.jobs_at_once;
  const std::filesystem::path folder = layout.root / "slurm";
  write_file(folder / "array.sh", batch_script(layout, jobs));
  for (const Job& job : jobs) {
    if (!read_state(layout, job.id).status.empty()) remove(layout.state(job.id));
  }
  Command sbatch{{"sbatch", "--parsable", "--wait", "--job-name=rvoxel_sweep",
                  fmt::format("--array=0-{}{}", jobs.size() - 1,
                              jobs_at_once ? fmt::format("%{}", *jobs_at_once) : ""),
                  "--output=" + slurm_output_pattern(folder)},
                 folder / "sbatch.log"};
  sbatch.arguments.insert(sbatch.arguments.end(), options.sbatch.begin(), options.sbatch.end());
  sbatch.arguments.push_back(folder / "array.sh");

  spdlog::info("submitting {} jobs to Slurm; its logs go to {}", jobs.size(), folder.string());
  ArrayWatcher watcher(layout, jobs);
  const ProcessResult result = run_process(sbatch, [&] { watcher.poll(); });
  const std::vector<std::string> array = submitted_array(sbatch.log);
  if (cli::interrupt_signal() != 0) {
    if (!array.empty()) cancel_array(array, folder / "scancel.log");
  } else if (array.empty() && !result.failure.empty()) {
    throw InputError(
        fmt::format("sbatch {}: {}; run this where sbatch works, and check the --sbatch options",
                    result.failure, last_complaint(sbatch.log)));
  }
  watcher.wait_for_files(options.wait_for_files_s);
}

}  // namespace

void run_locally(const Layout& layout, const Plan& plan, int jobs_at_once) {
  const int workers = std::min(jobs_at_once, static_cast<int>(plan.jobs.size()));
  std::atomic<std::size_t> started = 0;
  std::atomic<std::size_t> ended = 0;
  const auto work = [&] {
    for (std::size_t i = started++; i < plan.jobs.size() && cli::interrupt_signal() == 0;
         i = started++) {
      const Job& job = plan.jobs[i];
      try {
        run_job(layout, job, plan.timeout_s, workers);
        log_result(result_of(layout, job), ++ended, plan.jobs.size());
      } catch (const std::exception& error) {
        spdlog::error("{}: {}", job.id, error.what());
      }
    }
  };
  std::vector<std::jthread> threads;
  threads.reserve(workers);
  for (int i = 0; i < workers; ++i) threads.emplace_back(work);
}

void run_on_slurm(const Layout& layout, const Plan& plan, const SlurmOptions& options) {
  for (std::span<const Job> rest = plan.jobs; !rest.empty() && cli::interrupt_signal() == 0;) {
    const std::size_t count = std::min(rest.size(), kLargestArray);
    run_array(layout, rest.first(count), options);
    rest = rest.subspan(count);
  }
}

}  // namespace rvoxel::sweep
