#pragma once

#include <optional>
#include <rvoxel/core/trajectory.hpp>
#include <vector>

#include "clouds/cell_set.hpp"
#include "clouds/placed_scan.hpp"
#include "pipeline/refiner.hpp"

namespace rvoxel::pipeline {

/// The scan's registered points, at the odometry's pose.
clouds::PlacedScan placed_scan_of(const SolvedScan& solved);

/// Holds the scans' points on disk until their poses are final.
class HeldScans {
 public:
  /// They take their room on the disk of the file `beside`, thinned to `spacing_m`.
  HeldScans(const std::filesystem::path& beside, double spacing_m);

  void add(clouds::PlacedScan scan, bool is_lost);
  void adopt(Refined& refined);
  void stop_adding();

  float greatest_intensity() const { return greatest_intensity_; }

  /// Every scan of this recording.
  std::size_t own_count() const { return own_.size(); }
  clouds::PlacedScan own(std::size_t index) const;

  /// The scans that belong in the map: those of earlier recordings, and all of this one that are
  /// not lost. Several threads may ask at once.
  std::vector<StampedPose> mapped_poses() const;
  clouds::PlacedScan mapped(std::size_t index) const;

 private:
  struct Held {
    clouds::PlacedScan scan;  ///< Without its points.
    clouds::ScratchFile::Place points;
    bool is_mapped = true;
    std::optional<Correction> correction = {};
  };

  clouds::ScratchFile scratch_;
  std::optional<clouds::CellSet> cells_;
  std::deque<Held> own_;
  std::vector<std::size_t> mapped_;  ///< Of `own_`.
  std::vector<EarlierScan> earlier_;
  float greatest_intensity_ = 0;
};

}  // namespace rvoxel::pipeline
