#include "cli/command_line.hpp"
#include "cli/program.hpp"
#include "sweep/gate/gate.hpp"
#include "sweep/plan/request.hpp"
#include "sweep/sweep.hpp"

namespace {

constexpr const char* kExamples = R"(Examples:
  rvoxel_sweep --dataset kitti --seq 00,01 --method paper,voxelmap --repeats 5 --out kitti
  rvoxel_sweep --input walk.bag --vary map.voxel_size_m=1,2,3 --repeats 5 --out sizes
  rvoxel_sweep --input a/scans --gt a.tum --input b/scans --gt b.tum --out both
  rvoxel_sweep --dataset kitti --seq 04 --method default --out peers \
      --external 'kiss-icp=scripts/run_kiss_icp.py {input} {output}'
  rvoxel_sweep configs/experiments/kitti_accuracy.json --out kitti --slurm
  rvoxel_sweep check kitti --baseline baseline.json --junit check.xml
  rvoxel_sweep check kitti --require 'paper better than voxelmap'

Call it again to resume. Exit codes: 0 done, 1 a job or the check failed, 2 bad usage or input.)";

void add_axes(CLI::App& app, rvoxel::sweep::SweepRequest& request) {
  app.add_option("experiment", request.experiment_file, "An experiment file; flags override it");
  app.add_option("--dataset", request.dataset, "The data set's preset");
  app.add_option("--data", request.data_root, "The data set's folder");
  app.add_option("--seq", request.sequences, "Sequences, such as 00,01")->delimiter(',');
  app.add_option("--input", request.inputs, "A recording by its path; may be repeated");
  app.add_option("--gt", request.ground_truths,
                 "Ground truth: of the only sequence, or one for each --input");
  app.add_option("--method", request.methods,
                 "Of default, paper, paper-no-check, voxelmap, paper-strict, voxelmap-strict")
      ->delimiter(',');
  app.add_option("--external", request.externals,
                 "NAME=COMMAND: another system, which reads {input} and writes poses to {output}");
  app.add_option("--trajectories", request.trajectories,
                 "NAME=FOLDER: another system's poses, in files named after the sequences");
  app.add_option("--frame", request.frames, "NAME=lidar|imu|camera: whose poses that system gives");
  app.add_option("--seed", request.seeds, "Seeds, such as 42,1,2")->delimiter(',');
  app.add_option("--repeats", request.repeats,
                 "Run each job this often, with other seeds and grids")
      ->check(CLI::Range(0, 10'000));
  app.add_option("--versus", request.versus,
                 "The method that the others are compared with (the first)");
  app.add_option("--vary", request.variations, "KEY=A,B,C: try each value of a setting");
}

void add_run_options(CLI::App& app, rvoxel::sweep::SweepRequest& request) {
  app.add_option("--config", request.configs, "A JSON file of settings for every job");
  app.add_option("--set", request.assignments, "KEY=VALUE for every job");
  app.add_option("--threads", request.threads, "Threads of each job");
  app.add_option("--max-scans", request.max_scans, "Stop each job after this many scans");
  app.add_option("--timeout", request.timeout_s, "Fail a job after this many seconds")
      ->check(CLI::NonNegativeNumber);
  app.add_option("--title", request.title, "The title of the tables");
  app.add_flag("--published", request.published,
               "Quote the paper's figures beside whole sequences");
  app.add_option("--sbatch", request.sbatch_options, "An option for sbatch: --sbatch=--time=60");
}

void add_execution(CLI::App& app, rvoxel::sweep::Execution& execution) {
  app.add_option("--out", execution.out, "The sweep's folder (required)");
  app.add_option("--jobs", execution.jobs_at_once, "Jobs at a time: 1, or with --slurm any number")
      ->check(CLI::Range(1, 10'000));
  app.add_flag("--slurm", execution.slurm, "Run the jobs as a Slurm job array, and wait for it");
  app.add_option("--slurm-wait", execution.slurm_wait_s,
                 "Seconds to wait for the jobs' files after the array has ended (90)")
      ->check(CLI::Range(0.0, 86'400.0));
  app.add_flag("--dry-run", execution.dry_run, "List the jobs with their state, and stop");
}

CLI::App* add_check(CLI::App& app, rvoxel::sweep::CheckRequest& request) {
  CLI::App* check = app.add_subcommand("check", "Hold a sweep to a baseline, or to demands");
  check->add_option("folder", request.folder, "The sweep's folder")->required();
  CLI::Option* baseline = check->add_option("--baseline", request.baseline, "The baseline's file");
  check->add_flag("--update", request.update, "Write the sweep's figures to the baseline")
      ->needs(baseline);
  check->add_option("--tolerance", request.tolerances, "KEY=5%, KEY=0.01, KEY=5%+0.01 or KEY=off")
      ->allow_extra_args(false)
      ->needs(baseline);
  check
      ->add_option("--false-alarms", request.false_alarm_percent,
                   "The percentage of unchanged sweeps of repeats that may fail (1)")
      ->check(
          CLI::Range(rvoxel::sweep::kLeastFalseAlarmPercent, rvoxel::sweep::kMostFalseAlarmPercent))
      ->needs(baseline);
  check
      ->add_option("--require", request.demands,
                   "'[KEY:] A better than B' or '[KEY:] A at most 5% worse than B'")
      ->allow_extra_args(false);
  check->add_option("--junit", request.junit, "Write the verdicts as JUnit XML");
  return check;
}

int sweep_main(int argc, char** argv) {
  namespace sweep = rvoxel::sweep;
  CLI::App app("Runs sequences × methods × settings × repeats, and compares them.", "rvoxel_sweep");
  app.footer(kExamples);
  sweep::SweepRequest request;
  sweep::Execution execution;
  add_axes(app, request);
  add_run_options(app, request);
  add_execution(app, execution);
  // Otherwise a list would swallow an experiment file that follows it.
  for (CLI::Option* option : app.get_options()) option->allow_extra_args(false);
  app.add_flag_callback("--quiet", rvoxel::cli::quieten_log, "Log only warnings and errors");

  sweep::CheckRequest check_request;
  const CLI::App* check = add_check(app, check_request);
  std::string job_folder;
  std::string job_id;
  CLI::App* job = app.add_subcommand("job", "Run one job of a sweep, as a Slurm task does");
  job->add_option("folder", job_folder, "The sweep's folder")->required();
  job->add_option("id", job_id, "The job's name under runs/")->required();

  if (!rvoxel::cli::parse_command_line(app, argc, argv)) return rvoxel::cli::kExitDone;
  if (*check) return sweep::check_sweep(check_request);
  if (*job) return sweep::run_planned_job(job_folder, job_id);
  if (execution.out.empty()) {
    throw rvoxel::InputError("give the sweep's folder with --out; see rvoxel_sweep --help");
  }
  return sweep::run_sweep(sweep::experiment_of(request), execution);
}

}  // namespace

int main(int argc, char** argv) {
  return rvoxel::cli::guarded_main([&] { return sweep_main(argc, argv); });
}
