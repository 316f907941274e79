#pragma once

#include <exception>
#include <memory>
#include <rvoxel/config/config.hpp>

#include "gnss/fixes.hpp"
#include "gnss/outcome.hpp"
#include "refine/aid.hpp"

namespace rvoxel::gnss {

class Problem;

/// Ties the refinement's graph to the fixes, and gives its results their frame.
class Fusion final : public refine::Aid {
 public:
  /// Throws InputError for too few fixes, or an origin that is no place near them.
  Fusion(FixLog log, GnssOptions options);
  ~Fusion() override;

  std::vector<int> add_factors(const refine::GraphView& view) override;
  std::optional<refine::Frame> frame() override;

  const FixLog& log() const { return log_; }

  /// After the refinement there is either an outcome, or an InputError that says why the fixes
  /// cannot place the path. The graph is then as it was without them.
  std::optional<Outcome>& outcome() { return outcome_; }
  const std::exception_ptr& refusal() const { return refusal_; }

 private:
  FixLog log_;
  GnssOptions options_;
  std::unique_ptr<Problem> problem_;
  std::optional<Outcome> outcome_;
  std::exception_ptr refusal_;
};

}  // namespace rvoxel::gnss
