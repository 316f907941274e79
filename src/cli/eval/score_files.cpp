#include "cli/eval/score_files.hpp"

#include <spdlog/spdlog.h>

#include <rvoxel/core/error.hpp>

#include "report/pair_files.hpp"

namespace rvoxel::cli {
namespace {

void refuse_to_replace(const std::filesystem::path& input,
                       const std::filesystem::path& pairs_folder) {
  for (const char* name : report::kPairFiles) {
    std::error_code absent;
    if (!equivalent(input, pairs_folder / name, absent)) continue;
    throw InputError(input.string() +
                     ": would be replaced by the scored pairs; give --save-pairs another folder");
  }
}

}  // namespace

eval::Evaluation score_files(const dataset::ScoreRequest& request,
                             const std::filesystem::path& pairs_folder) {
  if (!pairs_folder.empty()) {
    refuse_to_replace(request.estimate.path, pairs_folder);
    refuse_to_replace(request.ground_truth.path, pairs_folder);
  }
  dataset::Score score = dataset::score(request);
  for (const std::string& note : score.notes) spdlog::info("{}", note);
  for (const std::string& warning : score.evaluation.warnings) spdlog::warn("{}", warning);
  if (!pairs_folder.empty()) report::write_pairs(pairs_folder, score.evaluation.pairs);
  return std::move(score.evaluation);
}

}  // namespace rvoxel::cli
