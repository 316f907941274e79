#pragma once

#include "eval/diagnosis/trial.hpp"

// Each function returns `options` with the value of one correction that fits best, rounded to the
// digits that a warning shows. None judges whether that fit is any good.

namespace rvoxel::eval {

/// The unit that gives both paths the same size, if there is one. `raw` is from `Trial::raw_pairs`,
/// as below.
EvalOptions fit_length_unit(const Trial& trial, const Pairs& raw, EvalOptions options);

/// A rotation within a few degrees of a swap of axes is taken to be that swap.
EvalOptions fit_body_axes(const Trial& trial, const Pairs& raw, EvalOptions options);

/// The arm keeps its value along a direction that the motion does not reveal, such as the vertical
/// on level ground.
EvalOptions fit_lever_arm(const Trial& trial, EvalOptions options);

/// The axes along which a fitted lever arm could as well be half a metre off.
std::vector<char> open_axes_of_lever_arm(const Trial& trial, const EvalOptions& options);

/// Searches within a second of the present offset. With `and_lever_arm`, it fits both together.
EvalOptions fit_near_time_offset(const Trial& trial, EvalOptions options, bool and_lever_arm);

/// Searches all offsets at which most of the shorter trajectory overlaps the other.
EvalOptions fit_any_time_offset(const Trial& trial, EvalOptions options);

}  // namespace rvoxel::eval
