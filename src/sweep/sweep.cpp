#include "sweep/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdio>
#include <rvoxel/core/error.hpp>

#include "cli/interrupt.hpp"
#include "cli/program.hpp"
#include "report/comparison/contrast.hpp"
#include "report/comparison/records.hpp"
#include "report/comparison/tabulate.hpp"
#include "support/file_lock.hpp"
#include "support/output_file.hpp"
#include "support/version.hpp"
#include "sweep/agreement.hpp"
#include "sweep/exec/job_runner.hpp"
#include "sweep/exec/results.hpp"
#include "sweep/exec/scheduler.hpp"
#include "sweep/overlays.hpp"
#include "sweep/plan/planner.hpp"
#include "sweep/published.hpp"

namespace rvoxel::sweep {
namespace {

std::string scans_note(const std::vector<report::RunResult>& runs) {
  std::vector<std::string> parts;
  for (const std::string& sequence : report::distinct(runs, &report::RunResult::sequence)) {
    std::size_t scans = 0;
    for (const report::RunResult& run : runs) {
      if (run.sequence == sequence) scans = std::max(scans, run.scans);
    }
    parts.push_back(fmt::format("{} ({} scans)", sequence, scans));
  }
  return fmt::format("rvoxel {} ({}) on {}.", version(), commit(), fmt::join(parts, ", "));
}

report::Comparison compare(const Experiment& experiment, const Layout& layout, const Plan& plan) {
  report::Comparison comparison;
  comparison.title = experiment.title.empty() ? "Sweep" : experiment.title;
  comparison.runs = results_of(layout, plan);
  comparison.versus = experiment.versus;
  add_repeat_distances(layout, comparison.runs);
  comparison.notes.push_back(scans_note(comparison.runs));
  const auto any_job = [&](auto test) {
    return std::any_of(plan.jobs.begin(), plan.jobs.end(), test);
  };
  if (any_job([&](const Job& job) { return read_state(layout, job.id).jobs_at_once > 1; })) {
    comparison.notes.emplace_back("Jobs shared the machine, so their times are too high.");
  }
  if (any_job([](const Job& job) { return !job.command.empty(); })) {
    comparison.notes.emplace_back(
        "An external command's time and memory are those of its whole process, start-up included.");
  }
  if (any_job([](const Job& job) { return job.is_refined; })) {
    comparison.notes.emplace_back(
        "Refined rows close loops and use the whole recording, which an odometry does not.");
  }
  if (experiment.show_published) add_published(plan, comparison);
  return comparison;
}

/// Tables of an earlier call must not outlive the runs that they show.
void remove_tables(const Layout& layout) {
  for (const char* name : {"table.md", "table.csv", "table.tex", "table.json", "report.html"}) {
    remove(layout.root / name);
  }
  remove_all(layout.root / "tables");
}

void write_tables(const Layout& layout, const Plan& plan, const report::Comparison& comparison) {
  const report::Document document = report::tabulate(comparison);
  const std::string markdown = report::to_markdown(document);
  write_file(layout.root / "table.md", markdown);
  write_file(layout.root / "table.tex", report::to_latex(document));
  write_file(layout.root / "table.csv", report::runs_csv(comparison));
  write_file(layout.root / "table.json", report::comparison_json(comparison, document));
  for (const report::Table& table : document.tables) {
    write_file(layout.root / "tables" / (table.id + ".csv"), report::to_csv(table));
  }
  write_file(layout.root / "report.html",
             report::comparison_page(comparison, document, read_overlays(layout, comparison.runs),
                                     find_partings(layout, plan, comparison)));
  std::fputs(markdown.c_str(), stdout);
  std::fflush(stdout);
  if (report::machine_was_busy(comparison.runs)) spdlog::warn(report::kBusyMachineWarning);
  spdlog::info("tables and plots: {}", (layout.root / "report.html").string());
}

void refuse_external_folder(const Layout& layout) {
  if (exists(layout.plan())) {
    read_plan(layout);  // Refuses the folder of a newer version.
    return;
  }
  for (const char* name : {"summary.json", "report.html", "table.md", "table.csv", "table.tex",
                           "table.json", "tables"}) {
    if (!exists(layout.root / name)) continue;
    throw InputError(fmt::format("{}: holds {}, which is not a sweep's; give --out another folder",
                                 layout.root.string(), name));
  }
}

/// The methods take turns, so that a change in the machine's speed hits them alike. Every other
/// round runs backwards, because the first on a sequence has to fetch its files from the disk.
void interleave(std::vector<Job>& jobs) {
  std::ranges::stable_sort(jobs, {}, &Job::round);
  for (auto first = jobs.begin(); first != jobs.end();) {
    const int round = first->round;
    const auto end = std::ranges::upper_bound(first, jobs.end(), round, {}, &Job::round);
    if (round % 2 == 1) std::reverse(first, end);
    first = end;
  }
}

/// Stores the plan, and returns the part of it that has yet to run.
Plan prepare(const Layout& layout, const PlannedSweep& planned) {
  write_plan(layout, planned.plan);
  remove_tables(layout);
  Plan open{planned.plan.timeout_s, {}};
  std::size_t complete = 0;
  for (std::size_t i = 0; i < planned.plan.jobs.size(); ++i) {
    const Job& job = planned.plan.jobs[i];
    if (!job.problem.empty()) {
      spdlog::warn("{} failed: {}", job.id, job.problem);
    } else if (result_of(layout, job).complete()) {
      ++complete;
    } else {
      write_file(layout.config(job.id), planned.configs[i]);
      open.jobs.push_back(job);
    }
  }
  interleave(open.jobs);
  spdlog::info("{} jobs: {} already complete, {} to run", planned.plan.jobs.size(), complete,
               open.jobs.size());
  return open;
}

int exit_code_after(const std::vector<report::RunResult>& runs) {
  if (cli::interrupt_signal() != 0) return cli::interrupt_exit_code();
  const bool complete = std::all_of(runs.begin(), runs.end(),
                                    [](const report::RunResult& run) { return run.complete(); });
  return complete ? cli::kExitDone : cli::kExitFailed;
}

}  // namespace

int run_sweep(const Experiment& experiment, const Execution& execution) {
  const Layout layout{absolute(execution.out).lexically_normal()};
  refuse_external_folder(layout);
  const PlannedSweep planned = plan_sweep(experiment, layout);
  if (execution.dry_run) {
    for (const report::RunResult& run : results_of(layout, planned.plan)) {
      fmt::print("{} {}{}\n", run.id, run.status, run.complete() ? "" : ": " + run.message);
    }
    return cli::kExitDone;
  }

  make_folder(layout.root);
  const FileLock lock(layout.root / ".lock");
  if (!lock.try_acquire()) {
    throw InputError(layout.root.string() +
                     ": another sweep is running here; wait for it, or give --out another folder");
  }
  cli::catch_interrupts();
  const Plan open = prepare(layout, planned);
  if (execution.slurm) {
    run_on_slurm(layout, open,
                 {execution.jobs_at_once, experiment.sbatch_options, execution.slurm_wait_s});
  } else {
    run_locally(layout, open, execution.jobs_at_once.value_or(1));
  }
  const report::Comparison comparison = compare(experiment, layout, planned.plan);
  write_tables(layout, planned.plan, comparison);
  return exit_code_after(comparison.runs);
}

int run_planned_job(const std::filesystem::path& folder, const std::string& id) {
  const Layout layout{absolute(folder)};
  const Plan plan = read_plan(layout);
  const auto job = std::find_if(plan.jobs.begin(), plan.jobs.end(),
                                [&](const Job& each) { return each.id == id; });
  if (job == plan.jobs.end()) {
    throw InputError(
        fmt::format("{}: has no job {}; give an id that it lists", layout.plan().string(), id));
  }
  cli::catch_interrupts();
  if (job->problem.empty()) run_job(layout, *job, plan.timeout_s, 1);
  const report::RunResult result = result_of(layout, *job);
  if (!result.complete()) spdlog::error("{} {}: {}", id, result.status, result.message);
  return exit_code_after({result});
}

}  // namespace rvoxel::sweep
