#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// One setting in which proposed options differ from the given ones.
struct Change {
  std::string cause;    ///< What seems to be true of the ground truth, as in "its clock is …".
  std::string setting;  ///< "KEY=VALUE", as `--set` takes it.
  bool concerns_rotations = false;
};

std::vector<Change> changes_between(const EvalOptions& given, const EvalOptions& proposed);

/// The warning that proposes `changes`, with the figures without them and with them.
std::string advice_text(const std::vector<Change>& changes, const Evaluation& before,
                        const Evaluation& after);

}  // namespace rvoxel::eval
