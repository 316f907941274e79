#include "report/comparison/distributions.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::report {
namespace {

/// The regularised incomplete beta function, by the continued fraction of DLMF 8.17.22. That
/// converges fast only below the distribution's middle, and symmetry gives the rest.
double incomplete_beta(double x, double a, double b) {
  constexpr int kTerms = 100;
  const bool mirrored = x > (a + 1) / (a + b + 2);
  if (mirrored) {
    x = 1 - x;
    std::swap(a, b);
  }
  double fraction = 1;
  for (int m = kTerms; m >= 0; --m) {
    fraction = 1 - (a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)) / fraction;
    if (m > 0) fraction = 1 + m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m)) / fraction;
  }
  const double log_beta = std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b);
  const double value = std::exp(a * std::log(x) + b * std::log1p(-x) - log_beta) / (a * fraction);
  return mirrored ? 1 - value : value;
}

double log_choices(std::size_t of, std::size_t chosen) {
  const auto log_factorial = [](std::size_t n) { return std::lgamma(static_cast<double>(n) + 1); };
  return log_factorial(of) - log_factorial(chosen) - log_factorial(of - chosen);
}

}  // namespace

double student_tail(double t, double dof) {
  const double beyond = incomplete_beta(dof / (dof + t * t), dof / 2, 0.5) / 2;
  return t > 0 ? beyond : 1 - beyond;
}

double student_quantile(double tail, double dof) {
  double low = 1e-9;
  double high = 1e9;
  while (high > low * (1 + 1e-12)) {
    const double middle = std::sqrt(low * high);
    (student_tail(middle, dof) > tail ? low : high) = middle;
  }
  return high;
}

double fisher_tail(const Losses& a, const Losses& b) {
  const std::size_t lost = a.lost + b.lost;
  double chance = 0;
  for (std::size_t k = a.lost; k <= std::min(lost, a.runs); ++k) {
    chance += std::exp(log_choices(a.runs, k) + log_choices(b.runs, lost - k) -
                       log_choices(a.runs + b.runs, lost));
  }
  return std::min(chance, 1.0);
}

}  // namespace rvoxel::report
