#include "sweep/plan/planner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <rvoxel/core/error.hpp>
#include <set>

#include "config/load_config.hpp"
#include "core/split_mix.hpp"
#include "dataset/locate.hpp"
#include "sweep/exec/job_runner.hpp"
#include "sweep/external/external_method.hpp"
#include "sweep/plan/digest.hpp"
#include "sweep/plan/names.hpp"

namespace rvoxel::sweep {
namespace {

using Assignments = std::vector<std::string>;

constexpr std::size_t kMostJobs = 10'000;

void refuse_past_limit(std::size_t jobs) {
  if (jobs <= kMostJobs) return;
  throw InputError(fmt::format("the sweep has more than {} jobs; split it", kMostJobs));
}

/// Every choice of one value from each variation.
std::vector<Assignments> combinations_of(const std::vector<Variation>& variations) {
  std::vector<Assignments> all = {{}};
  for (const Variation& variation : variations) {
    refuse_past_limit(all.size() * variation.values.size());
    std::vector<Assignments> longer;
    for (const Assignments& start : all) {
      for (const std::string& value : variation.values) {
        longer.emplace_back(start).push_back(variation.key + "=" + value);
      }
    }
    all = std::move(longer);
  }
  return all;
}

/// Safe in a path, a URL and a shell. A digest keeps names apart that had to be changed.
std::string id_part(const std::string& name) {
  constexpr std::size_t kLongest = 90;
  std::string part;
  bool faithful = name.size() <= kLongest;
  for (const char c : name.substr(0, kLongest)) {
    const bool inner = !part.empty() && std::string_view("-_.=").find(c) != std::string::npos;
    const bool safe = std::isalnum(static_cast<unsigned char>(c)) != 0 || inner;
    part += safe ? c : '_';
    faithful = faithful && (safe || c == ' ');
  }
  return faithful ? part : part + "-" + Digest().add(name).text().substr(8);
}

/// A sequence, looked up once for all its jobs.
struct Column {
  const SequenceSpec& spec;
  std::string name;
  dataset::RecordingFiles recording = {};
  std::string problem = {};
  std::string input_digest = {};
  std::string former_name = {};  ///< What earlier releases called it, if that is known and unique.
};

/// Draws the repeat's two seeds from the configured ones. They differ between sequences, so that
/// the sequences' errors are independent, and not between methods, so that their runs pair up.
void place_repeat(const std::string& sequence, int repeat, MapOptions& map) {
  SplitMix random(Digest().add(fmt::format("{} {} {}", map.seed, repeat, sequence)).value());
  const auto seed_of = [](std::uint64_t bits) {
    return 1 + static_cast<int>(bits % std::numeric_limits<int>::max());
  };
  map.seed = seed_of(random());
  map.grid_seed = seed_of(random() + static_cast<std::uint64_t>(map.grid_seed));
}

std::string id_of(const std::string& sequence, const Job& job) {
  const std::string start = id_part(sequence) + "_" + id_part(job.method);
  if (job.repeat) return fmt::format("{}_repeat{}", start, *job.repeat);
  return job.seed ? fmt::format("{}_seed{}", start, *job.seed) : start;
}

void require_versus(const std::string& versus, const std::vector<Job>& jobs) {
  std::set<std::string> methods;
  for (const Job& job : jobs) methods.insert(job.method);
  if (versus.empty() || methods.contains(versus)) return;
  throw InputError(fmt::format("--versus {}: the sweep has no such method; give one of '{}'",
                               versus, fmt::join(methods, "', '")));
}

bool says_refined(const std::string& name) {
  return name.find("refined") != std::string::npos ||
         name.find("refine.enabled") != std::string::npos;
}

class Planner {
 public:
  Planner(const Experiment& experiment, const Layout& layout)
      : experiment_(experiment),
        layout_(layout),
        combinations_(combinations_of(experiment.variations)),
        run_build_(Digest().add_content(run_program()).text()),
        own_build_(Digest().add_content(own_program()).text()) {}

  PlannedSweep plan() {
    const std::vector<int>& seeds = experiment_.seeds;
    if (std::set(seeds.begin(), seeds.end()).size() < seeds.size()) {
      throw InputError("a seed is listed twice, which would give the same runs; list each once");
    }
    planned_.plan.timeout_s = experiment_.timeout_s;
    const std::vector<MethodSpec> configured(1);
    for (const Column& column : columns()) {
      for (const MethodSpec& method :
           experiment_.methods.empty() ? configured : experiment_.methods) {
        add_jobs(column, method);
      }
    }
    const std::vector<Job>& jobs = planned_.plan.jobs;
    if (!found_any_) throw InputError(jobs.front().problem);
    require_versus(experiment_.versus, jobs);
    return std::move(planned_);
  }

 private:
  Config config_of(const SequenceSpec& sequence, const MethodSpec& method,
                   const Assignments& varied, std::optional<int> seed) const {
    const Experiment& e = experiment_;
    ConfigRequest request = {.assignments = {"run.report=small"}};
    for (const Overrides* layer :
         {&e.overrides, &sequence.overrides, &method.overrides, &e.command_line}) {
      request.files.insert(request.files.end(), layer->files.begin(), layer->files.end());
      request.assignments.insert(request.assignments.end(), layer->assignments.begin(),
                                 layer->assignments.end());
    }
    request.assignments.insert(request.assignments.end(), varied.begin(), varied.end());
    const auto flag = [&](const char* name, const char* key, const std::string& value) {
      if (!value.empty()) request.flags.push_back({name, key, value});
    };
    const auto text = [](std::optional<int> n) { return n ? std::to_string(*n) : ""; };
    flag("--dataset", "run.dataset", sequence.dataset.empty() ? e.dataset : sequence.dataset);
    flag("--data", "run.data_root", sequence.data_root.empty() ? e.data_root : sequence.data_root);
    flag("--seq", "run.sequence", sequence.sequence);
    flag("--input", "run.path", sequence.path);
    flag("--gt", "run.ground_truth",
         sequence.ground_truth.empty() ? e.ground_truth : sequence.ground_truth);
    flag("--method", "run.method", method.method);
    flag("--threads", "run.threads", text(e.threads));
    flag("--max-scans", "run.max_scans", text(e.max_scans));
    flag("--seed", "map.seed", text(seed));
    return load_config(request);
  }

  std::vector<Column> columns() {
    std::vector<Column> all;
    std::vector<std::filesystem::path> paths;
    const auto is_named_by_path = [](const Column& c) {
      return c.spec.name.empty() && !c.spec.path.empty();
    };
    for (const SequenceSpec& spec :
         experiment_.sequences.empty() ? unnamed_ : experiment_.sequences) {
      all.push_back(look_up(spec));
      if (is_named_by_path(all.back())) paths.push_back(spec.path);
    }
    const std::vector<std::string> names = recording_names(paths);
    auto name = names.begin();
    for (Column& column : all) {
      if (is_named_by_path(column)) column.name = *name++;
      const auto is_namesake = [&](const Column& other) {
        return other.recording.name == column.recording.name;
      };
      if (std::ranges::count_if(all, is_namesake) == 1) column.former_name = column.recording.name;
    }
    return all;
  }

  Column look_up(const SequenceSpec& spec) {
    const Config config = config_of(spec, {}, {}, std::nullopt);
    Column column{spec, spec.name};
    try {
      column.recording = dataset::locate_recording(config.run);
      found_any_ = true;
    } catch (const InputError& error) {
      column.problem = error.what();
      column.recording.name = spec.path.empty() ? spec.sequence : spec.path.stem().string();
    }
    if (column.name.empty()) column.name = column.recording.name;
    if (column.problem.empty()) column.input_digest = input_digest(column.recording);
    return column;
  }

  std::string input_digest(const dataset::RecordingFiles& recording) const {
    const std::filesystem::path path = absolute(recording.path).lexically_normal();
    // KITTI keeps a sequence's ground truth two folders further up.
    return Digest()
        .add_listing(path, layout_.root)
        .add_content(recording.ground_truth)
        .add_content(path / ".." / ".." / "poses" / (recording.name + ".txt"))
        .text();
  }

  void add_jobs(const Column& column, const MethodSpec& method) {
    std::vector<std::optional<int>> seeds(experiment_.seeds.begin(), experiment_.seeds.end());
    if (seeds.empty() || !takes_seed(method)) seeds = std::vector<std::optional<int>>(1);
    const int repeats = takes_seed(method) ? std::max(experiment_.repeats, 1) : 1;
    const std::vector<Assignments> unvaried(1);
    for (const Assignments& varied : is_external(method) ? unvaried : combinations_) {
      int round = 0;
      for (const std::optional<int> seed : seeds) {
        const Config config = config_of(column.spec, method, varied, seed);
        for (int k = 0; k < repeats; ++k) add_job(column, method, varied, config, round++);
      }
    }
  }

  void add_job(const Column& column, const MethodSpec& method, const Assignments& varied,
               Config config, int round) {
    // A job may run from another folder, on another machine, or without $RVOXEL_DATA.
    config = dataset::with_absolute_paths(config, column.recording);
    if (!config.run.sequence.empty()) config.run.sequence = column.recording.name;

    Job job;
    job.dataset = config.run.dataset;
    job.sequence = column.name;
    job.method = method.name.empty() ? config.run.method : method.name;
    for (const std::string& assignment : varied) job.method += " " + assignment;
    job.is_refined = config.refine.enabled && !is_external(method);
    if (job.is_refined && !says_refined(job.method)) job.method += ", refined";
    job.round = round;
    if (takes_seed(method) && experiment_.repeats > 0) {
      job.repeat = round + 1;
      place_repeat(column.name, round % experiment_.repeats, config.odometry.map);
    }
    if (takes_seed(method)) job.seed = config.odometry.map.seed;
    job.id = unique_id(job);
    if (column.spec.name.empty() && !column.former_name.empty() &&
        column.former_name != column.name) {
      job.former_id = id_of(column.former_name, job);
    }
    job.first_scan = static_cast<std::size_t>(config.input.first_scan);
    job.whole_sequence = config.input.first_scan == 0;
    job.needs_recorded_truth = !job.dataset.empty() && config.run.ground_truth.empty() &&
                               column.recording.ground_truth.empty() && !config.eval.closed_loop;
    job.problem = column.problem;

    planned_.configs.push_back(config_text(config));
    Digest digest;
    digest.add(planned_.configs.back()).add(column.input_digest);
    digest.add_listing(config.input.imu_file, {})
        .add_content(config.input.sensor_file)
        .add(is_external(method) ? own_build_ : run_build_);
    for (const std::string& file :
         {config.site.in_map, config.site.extend_map, config.gnss.source}) {
      if (!file.empty()) digest.add_listing(file, {});
    }
    if (is_external(method) && job.problem.empty()) {
      plan_external_job(
          {method, config, column.recording, column.former_name, experiment_.folder, layout_}, job,
          digest);
    }
    job.fingerprint = digest.text();
    planned_.plan.jobs.push_back(std::move(job));
  }

  std::string unique_id(const Job& job) {
    std::string id = id_of(job.sequence, job);
    if (!ids_.insert(id).second) {
      throw InputError(fmt::format(
          "two jobs would be called {}; list each sequence, method and seed once, or tell them "
          "apart with 'name' in an experiment file",
          id));
    }
    refuse_past_limit(ids_.size());
    return id;
  }

  const Experiment& experiment_;
  const Layout& layout_;
  std::vector<SequenceSpec> unnamed_{1};  ///< A --config file may name the recording.
  std::vector<Assignments> combinations_;
  std::string run_build_;
  std::string own_build_;
  std::set<std::string> ids_;
  bool found_any_ = false;
  PlannedSweep planned_;
};

}  // namespace

PlannedSweep plan_sweep(const Experiment& experiment, const Layout& layout) {
  try {
    return Planner(experiment, layout).plan();
  } catch (const InputError& error) {
    if (experiment.file.empty()) throw;
    throw InputError(fmt::format("experiment {}: {}", experiment.file.string(), error.what()));
  }
}

}  // namespace rvoxel::sweep
