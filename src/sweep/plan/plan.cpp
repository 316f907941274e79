#include "sweep/plan/plan.hpp"

#include <rvoxel/core/error.hpp>

#include "config/json_file.hpp"
#include "support/json_text.hpp"
#include "support/output_file.hpp"
#include "sweep/plan/fields.hpp"

namespace rvoxel::sweep {
namespace {

constexpr int kPlanFormatVersion = 1;

constexpr auto kJobTexts = std::to_array<std::pair<const char*, std::string Job::*>>({
    {"id", &Job::id},
    {"dataset", &Job::dataset},
    {"sequence", &Job::sequence},
    {"method", &Job::method},
    {"fingerprint", &Job::fingerprint},
    {"problem", &Job::problem},
    {"poses_file", &Job::poses_file},
    {"frame", &Job::frame},
    {"command", &Job::command},
    {"former_id", &Job::former_id},
});

Job stored_job(const Fields::Json& json, const std::string& place) {
  Fields fields(json, place);
  Job job;
  for (const auto& [key, member] : kJobTexts) job.*member = fields.text(key).value_or("");
  job.seed = fields.count("seed");
  job.repeat = fields.count("repeat");
  job.whole_sequence = fields.flag("whole_sequence").value_or(true);
  if (job.id.empty() || job.id.starts_with('.') || job.id.find('/') != std::string::npos) {
    fields.refuse("a job's id is not a folder's name; run the sweep again to rewrite this file");
  }
  return job;
}

}  // namespace

void write_plan(const Layout& layout, const Plan& plan) {
  Fields::Json jobs = Fields::Json::array();
  for (const Job& job : plan.jobs) {
    Fields::Json json;
    for (const auto& [key, member] : kJobTexts) {
      if (!(job.*member).empty()) json[key] = job.*member;
    }
    if (job.seed) json["seed"] = *job.seed;
    if (job.repeat) json["repeat"] = *job.repeat;
    json["whole_sequence"] = job.whole_sequence;
    jobs.push_back(std::move(json));
  }
  write_file(layout.plan(), json_file_text({{"format_version", kPlanFormatVersion},
                                            {"timeout_s", plan.timeout_s},
                                            {"jobs", jobs}}));
}

Plan read_plan(const Layout& layout) {
  if (!exists(layout.plan())) {
    throw InputError(layout.root.string() +
                     ": holds no sweep.json; give the folder that was a sweep's --out");
  }
  const Fields::Json json = read_json_file(layout.plan(), kPlanFormatVersion);
  Fields fields(json, layout.plan().string());
  Plan plan{fields.number("timeout_s").value_or(0), {}};
  for (const Fields::Json* job : fields.list("jobs")) {
    plan.jobs.push_back(stored_job(*job, fields.place()));
  }
  return plan;
}

void write_state(const Layout& layout, const std::string& id, const JobState& state) {
  write_file(layout.state(id), json_file_text({{"format_version", kPlanFormatVersion},
                                               {"fingerprint", state.fingerprint},
                                               {"jobs_at_once", state.jobs_at_once},
                                               {"status", state.status},
                                               {"message", state.message},
                                               {"trajectory_digest", state.trajectory_digest},
                                               {"started_s", value_or_null(state.started_s)},
                                               {"waited_share", state.waited_share}}));
}

JobState read_state(const Layout& layout, const std::string& id) {
  try {
    const Fields::Json json = read_json_file(layout.state(id), kPlanFormatVersion);
    Fields fields(json, layout.state(id).string());
    const auto text = [&](const char* key) { return fields.text(key).value_or(""); };
    return {text("fingerprint"),
            fields.count("jobs_at_once").value_or(1),
            text("status"),
            text("message"),
            text("trajectory_digest"),
            fields.number("started_s"),
            fields.number("waited_share").value_or(0)};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace rvoxel::sweep
