#include "sweep/plan/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

namespace rvoxel::sweep {
namespace {

std::pair<std::string, std::string> name_and_value(const std::string& text, const char* flag,
                                                   const char* form) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size()) {
    throw InputError(fmt::format("{} {}: write {} {}", flag, text, flag, form));
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

/// Splits at the commas outside brackets, so that a value may be a list.
std::vector<std::string> values_in(const std::string& text) {
  std::vector<std::string> values(1);
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '[') - static_cast<int>(c == ']');
    if (c == ',' && depth == 0) {
      values.emplace_back();
    } else {
      values.back() += c;
    }
  }
  return values;
}

/// For each name the entry of `listed` that has it, or else a new one with `key` set to it.
template <class Spec>
std::vector<Spec> chosen(const std::vector<Spec>& listed, const std::vector<std::string>& names,
                         std::string Spec::*key) {
  if (names.empty()) return listed;
  std::vector<Spec> specs;
  for (const std::string& name : names) {
    const auto found = std::find_if(listed.begin(), listed.end(), [&](const Spec& spec) {
      return (spec.name.empty() ? spec.*key : spec.name) == name;
    });
    specs.push_back(found != listed.end() ? *found : Spec{});
    if (found == listed.end()) specs.back().*key = name;
  }
  return specs;
}

void choose_methods(const SweepRequest& request, std::vector<MethodSpec>& methods) {
  methods = chosen(methods, request.methods, &MethodSpec::method);
  for (const std::string& text : request.externals) {
    const auto [name, command] = name_and_value(text, "--external", "NAME=COMMAND");
    methods.push_back({.name = name, .command = command});
  }
  for (const std::string& text : request.trajectories) {
    const auto [name, folder] = name_and_value(text, "--trajectories", "NAME=FOLDER");
    methods.push_back({.name = name, .trajectories = folder});
  }
  for (const std::string& text : request.frames) {
    const auto assignment = name_and_value(text, "--frame", "NAME=lidar|imu|camera");
    const auto method = std::find_if(methods.begin(), methods.end(), [&](const MethodSpec& m) {
      return m.name == assignment.first;
    });
    if (method == methods.end()) {
      throw InputError(
          fmt::format("--frame {}: give the name of an --external or --trajectories", text));
    }
    method->frame = assignment.second;
  }
}

void give_ground_truths(const SweepRequest& request, Experiment& experiment) {
  const std::vector<std::string>& truths = request.ground_truths;
  std::vector<SequenceSpec>& sequences = experiment.sequences;
  if (truths.empty()) return;
  if (truths.size() == 1 && sequences.size() <= 1) {
    experiment.ground_truth = truths.front();
    return;
  }
  if (truths.size() != request.inputs.size()) {
    throw InputError(fmt::format(
        "{} --gt for {} --input; give one for each --input and in the same order, with 'none' for "
        "a "
        "recording that has none. Other sequences take their 'gt' from an experiment file",
        truths.size(), request.inputs.size()));
  }
  for (std::size_t i = 0; i < truths.size(); ++i) {
    sequences[sequences.size() - truths.size() + i].ground_truth = truths[i];
  }
}

}  // namespace

Experiment experiment_of(const SweepRequest& request) {
  Experiment experiment;
  experiment.folder = std::filesystem::current_path();
  if (!request.experiment_file.empty()) experiment = read_experiment(request.experiment_file);
  if (!request.title.empty()) experiment.title = request.title;
  if (!request.dataset.empty()) experiment.dataset = request.dataset;
  if (!request.data_root.empty()) experiment.data_root = request.data_root;
  // Repeats have seeds of their own, so --repeats replaces the file's.
  if (!request.seeds.empty() || request.repeats) experiment.seeds = request.seeds;
  experiment.repeats = request.repeats.value_or(experiment.repeats);
  if (!request.versus.empty()) experiment.versus = request.versus;
  if (request.threads) experiment.threads = request.threads;
  if (request.max_scans) experiment.max_scans = request.max_scans;
  experiment.timeout_s = request.timeout_s.value_or(experiment.timeout_s);
  experiment.show_published = experiment.show_published || request.published;
  experiment.command_line = {{request.configs.begin(), request.configs.end()}, request.assignments};
  experiment.sbatch_options.insert(experiment.sbatch_options.end(), request.sbatch_options.begin(),
                                   request.sbatch_options.end());

  experiment.sequences = chosen(experiment.sequences, request.sequences, &SequenceSpec::sequence);
  for (const std::string& path : request.inputs) experiment.sequences.push_back({.path = path});
  choose_methods(request, experiment.methods);
  for (const std::string& text : request.variations) {
    const auto [key, values] = name_and_value(text, "--vary", "KEY=A,B,C");
    experiment.variations.push_back({key, values_in(values)});
  }
  give_ground_truths(request, experiment);
  return experiment;
}

}  // namespace rvoxel::sweep
