#pragma once

#include <cstddef>

namespace rvoxel::report {

/// The chance that Student's t with `dof` degrees of freedom, which need not be whole, exceeds `t`.
double student_tail(double t, double dof);

/// The inverse of `student_tail`, for a chance below one half.
double student_quantile(double tail, double dof);

/// How many of some runs were lost.
struct Losses {
  std::size_t lost = 0;
  std::size_t runs = 0;
};

inline bool loses_more(const Losses& a, const Losses& b) {
  return a.lost * b.runs > b.lost * a.runs;
}

/// The chance that `a` has at least so many of the lost runs of both, if the two lose runs equally
/// often (Fisher's exact test, one-sided).
double fisher_tail(const Losses& a, const Losses& b);

}  // namespace rvoxel::report
