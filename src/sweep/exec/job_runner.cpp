#include "sweep/exec/job_runner.hpp"

#include <fmt/format.h>
#include <sys/auxv.h>

#include <chrono>
#include <rvoxel/core/error.hpp>
#include <thread>

#include "cli/interrupt.hpp"
#include "support/file_lock.hpp"
#include "support/output_file.hpp"
#include "sweep/exec/process.hpp"
#include "sweep/exec/results.hpp"
#include "sweep/external/external_run.hpp"

namespace rvoxel::sweep {
namespace {

ProcessResult run_to_success(const Command& command, const char* name) {
  ProcessResult result = run_process(command);
  if (result.failure.empty()) return result;
  const std::string complaint = last_complaint(command.log);
  throw std::runtime_error(fmt::format("{} {}{}{} (see {})", name, result.failure,
                                       complaint.empty() ? "" : ": ", complaint,
                                       command.log.string()));
}

/// Nothing for a trajectory that is only read.
std::optional<ProcessResult> produce_run_folder(const Layout& layout, const Job& job,
                                                double timeout_s) {
  if (job.poses_file.empty()) {
    return run_to_success(
        {{run_program(), "--config", layout.config(job.id), "--out", layout.run(job.id), "--quiet"},
         layout.log(job.id),
         timeout_s},
        "rvoxel_run");
  }
  make_folder(layout.run(job.id));
  std::optional<ProcessResult> process;
  if (!job.command.empty()) {
    process = run_to_success({{"/bin/sh", "-c", job.command}, layout.log(job.id), timeout_s},
                             "the command");
    // Other programs may stop early at a signal, and still exit with 0.
    if (cli::interrupt_signal() != 0) throw std::runtime_error("the command was stopped");
    if (!std::filesystem::exists(job.poses_file)) {
      throw std::runtime_error("the command wrote no poses; make it write them to {output}");
    }
  }
  score_external_run(layout, job, process);
  return process;
}

/// Comes before the new state is written, so that no moment shows an old run under that.
void clear_run_folder(const Layout& layout, Job job) {
  job.fingerprint = read_state(layout, job.id).fingerprint;
  const bool was_complete = result_of(layout, job).complete();
  if (was_complete) {
    remove_all(layout.earlier_run(job.id));
    move_file(layout.run(job.id), layout.earlier_run(job.id));
  }
  remove(layout.state(job.id));
  remove_all(layout.run(job.id));
}

}  // namespace

std::filesystem::path own_program() {
  std::error_code without_proc;
  std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", without_proc);
  if (!without_proc) return program;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return std::filesystem::canonical(reinterpret_cast<const char*>(getauxval(AT_EXECFN)));
}

std::filesystem::path run_program() {
  std::filesystem::path program = own_program().parent_path() / "rvoxel_run";
  if (!exists(program)) {
    throw InputError(program.string() + ": not found; build or install it beside rvoxel_sweep");
  }
  return program;
}

void run_job(const Layout& layout, const Job& job, double timeout_s, int jobs_at_once) {
  const FileLock lock(layout.job(job.id) / "lock");
  while (!lock.try_acquire() && cli::interrupt_signal() == 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  if (cli::interrupt_signal() != 0 || result_of(layout, job).complete()) return;

  clear_run_folder(layout, job);
  // A run counts from the moment at which its summary exists, even if the sweep is killed right
  // then.
  JobState state{.fingerprint = job.fingerprint, .jobs_at_once = jobs_at_once};
  state.started_s =
      std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
  write_state(layout, job.id, state);
  try {
    if (const std::optional<ProcessResult> process = produce_run_folder(layout, job, timeout_s)) {
      state.waited_share = process->waited_s / process->wall_s;
    }
    state.trajectory_digest = trajectory_digest(layout, job);
    std::error_code ignored;
    remove_all(layout.earlier_run(job.id), ignored);
  } catch (const std::exception& error) {
    state.status = cli::interrupt_signal() != 0 ? "interrupted" : "failed";
    state.message = error.what();
  }
  write_state(layout, job.id, state);
}

}  // namespace rvoxel::sweep
