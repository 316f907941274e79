#include "sweep/plan/experiment.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "config/json_file.hpp"
#include "config/settings.hpp"
#include "sweep/plan/fields.hpp"

namespace rvoxel::sweep {
namespace {

constexpr int kExperimentFormatVersion = 1;

class ExperimentReader {
 public:
  explicit ExperimentReader(const std::filesystem::path& file)
      : file_(file), folder_(absolute(file).parent_path()) {}

  Experiment read() const {
    const Fields::Json json = read_json_file(file_, kExperimentFormatVersion);
    Fields fields(json, file_.string());
    fields.find("format_version");
    Experiment experiment;
    experiment.title = fields.text("title").value_or(file_.stem().string());
    experiment.file = file_;
    experiment.folder = folder_;
    experiment.dataset = fields.text("dataset").value_or("");
    experiment.data_root = path_at(fields, "data");
    read_axes(fields, experiment);
    experiment.overrides = overrides_of(fields);
    experiment.threads = fields.count("threads");
    experiment.max_scans = fields.count("max_scans");
    experiment.timeout_s = fields.number("timeout_s").value_or(0);
    experiment.show_published = fields.flag("published").value_or(false);
    experiment.sbatch_options = fields.texts("sbatch");
    fields.refuse_others();
    return experiment;
  }

 private:
  void read_axes(Fields& fields, Experiment& experiment) const {
    for (const Fields::Json* item : fields.list("sequences")) {
      experiment.sequences.push_back(
          sequence_of(*item, item_place("sequence", experiment.sequences.size())));
    }
    for (const Fields::Json* item : fields.list("methods")) {
      experiment.methods.push_back(
          method_of(*item, item_place("method", experiment.methods.size())));
    }
    for (const Fields::Json* item : fields.list("seeds")) {
      experiment.seeds.push_back(fields.as_count("seeds", *item));
    }
    experiment.repeats = fields.count("repeats").value_or(0);
    experiment.versus = fields.text("versus").value_or("");
    for (const auto& [key, values] : fields.members("vary")) {
      if (!values->is_array() || values->empty()) {
        fields.refuse(fmt::format("'vary' gives {} no list of values; write [a, b]", key));
      }
      Variation& variation = experiment.variations.emplace_back(Variation{key, {}});
      for (const Fields::Json& value : *values) variation.values.push_back(Fields::as_text(value));
    }
  }

  std::string item_place(const char* kind, std::size_t index) const {
    return fmt::format("{}, {} {}", file_.string(), kind, index + 1);
  }

  std::filesystem::path path_at(Fields& fields, const std::string& key) const {
    const std::string text = fields.text(key).value_or("");
    return text.empty() ? "" : resolved(fields, text);
  }

  /// A path may begin with an environment variable, so that one file serves several machines.
  std::filesystem::path resolved(const Fields& fields, const std::string& text) const {
    if (!text.starts_with('$')) return folder_ / text;
    const std::size_t end = std::min(text.find('/'), text.size());
    const char* value = std::getenv(text.substr(1, end - 1).c_str());
    if (value == nullptr || *value == '\0') {
      fields.refuse(
          fmt::format("{} is not set; export it, or write the path", text.substr(0, end)));
    }
    return value + text.substr(end);
  }

  Overrides overrides_of(Fields& fields) const {
    Overrides overrides;
    for (const std::string& file : fields.texts("config")) {
      overrides.files.push_back(resolved(fields, file));
    }
    for (const auto& [key, value] : fields.members("set")) {
      if (!value->is_object()) {
        overrides.assignments.push_back(key + "=" + Fields::as_text(*value));
        continue;
      }
      for (const auto& [name, member] : value->items()) {
        overrides.assignments.push_back(
            fmt::format("{}.{}={}", key, name, Fields::as_text(member)));
      }
    }
    return overrides;
  }

  SequenceSpec sequence_of(const Fields::Json& json, const std::string& place) const {
    if (json.is_string() || json.is_number_unsigned()) return {.sequence = Fields::as_text(json)};
    Fields fields(json, place);
    SequenceSpec spec{.name = fields.text("name").value_or(""),
                      .dataset = fields.text("dataset").value_or(""),
                      .sequence = fields.text("seq").value_or(""),
                      .path = path_at(fields, "path"),
                      .data_root = path_at(fields, "data"),
                      .ground_truth = fields.text("gt") == kNoGroundTruth ? kNoGroundTruth
                                                                          : path_at(fields, "gt"),
                      .overrides = overrides_of(fields)};
    if (const std::filesystem::path imu = path_at(fields, "imu"); !imu.empty()) {
      spec.overrides.assignments.push_back("input.imu_file=" + imu.string());
    }
    fields.refuse_others();
    if (spec.sequence.empty() == spec.path.empty()) fields.refuse("give either 'seq' or 'path'");
    return spec;
  }

  MethodSpec method_of(const Fields::Json& json, const std::string& place) const {
    if (json.is_string()) return {.method = Fields::as_text(json)};
    Fields fields(json, place);
    MethodSpec spec{.name = fields.text("name").value_or(""),
                    .method = fields.text("method").value_or(""),
                    .command = fields.text("command").value_or(""),
                    .trajectories = path_at(fields, "trajectories"),
                    .frame = fields.text("frame").value_or(""),
                    .overrides = overrides_of(fields)};
    fields.refuse_others();
    const bool external = !spec.command.empty() || !spec.trajectories.empty();
    if ((external && !spec.method.empty()) ||
        (!spec.command.empty() && !spec.trajectories.empty())) {
      fields.refuse("give only one of 'method', 'command' and 'trajectories'");
    }
    if (external && spec.name.empty()) fields.refuse("give it a 'name' for the tables");
    return spec;
  }

  std::filesystem::path file_;
  std::filesystem::path folder_;
};

}  // namespace

Experiment read_experiment(const std::filesystem::path& path) {
  return ExperimentReader(path).read();
}

}  // namespace rvoxel::sweep
