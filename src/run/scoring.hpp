#pragma once

#include <array>
#include <optional>

#include "io/source.hpp"
#include "report/run_record.hpp"
#include "run/config.hpp"
#include "run/dataset.hpp"

namespace rvoxel::run {

struct Score {
  eval::Evaluation evaluation;
  std::string origin;  ///< Of the ground truth; empty without any.
  std::string note;    ///< What was assumed about it, if anything.
};

/// Scores a run against a ground-truth file, or else against the recording's own.
class Scoring {
 public:
  /// Reads the file now, so that a bad one stops the run before it starts.
  Scoring(const Recording& recording, Config config);

  /// `reached_end` is false for a run that was stopped.
  Score score(const std::deque<report::ScanRecord>& scans, const io::Source& source,
              bool reached_end) const;

 private:
  std::optional<eval::GroundTruth> ground_truth(const io::Source& source, Score& score) const;

  Config config_;
  std::filesystem::path file_;
  std::optional<Trajectory> from_file_;
};

inline constexpr std::array kPairFiles = {"estimate.tum", "reference.tum"};

/// Writes those two files, if there are pairs.
void write_pairs(const std::filesystem::path& folder, const eval::Pairs& pairs);

}  // namespace rvoxel::run
