#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <string>
#include <vector>

#include "pipeline/correction.hpp"
#include "pipeline/scan_observer.hpp"
#include "pipeline/site_work.hpp"

namespace rvoxel::pipeline {

/// Thrown out of `Refiner::finish` when it is asked to stop.
struct RefinementStopped {};

/// What an extended map held of a scan of an earlier recording.
struct EarlierScan {
  TimeNs time_ns = 0;
  std::size_t number = 0;                 ///< In its own recording.
  Pose T_world_lidar = Pose::Identity();  ///< As it is now.
  PackedCloud points;                     ///< In the LiDAR's frame, without times of their own.
};

/// All that a run takes from the refinement.
struct Refined {
  report::RefinementRecord record;
  /// For each scan. A scan that stays lost has none.
  std::vector<std::optional<Correction>> corrections;
  std::vector<MapPlane> planes;
  std::vector<EarlierScan> earlier_scans = {};  ///< They belong in the saved clouds too.
  std::optional<GeoOrigin> origin = {};  ///< If the results are east, north and up from there.

  std::string scans_csv = {};
  std::string site_json = "null";  ///< For the summary.
  std::vector<std::string> notes = {};
  std::vector<std::string> warnings = {};
  /// Why the results, though sound, are not in the frame that was asked for. It fails the run.
  std::string failure = {};
};

/// Keeps the keyframes while the odometry runs, and refines all scans afterwards.
class Refiner : public ScanObserver {
 public:
  Refiner() = default;

  /// Opens the map that `config` names, and takes the `.rvmap` files among `map_files`. Throws
  /// InputError.
  Refiner(const Config& config, std::span<const std::filesystem::path> map_files)
      : site_(config.site, map_files) {}

  /// The opened map's place on the Earth.
  std::optional<GeoOrigin> map_origin() const { return site_.map_origin(); }

  void on_scan(const SolvedScan& solved) override;
  void on_scan_in_background(const Scan& scan, const ScanResult& result) override;

  /// Call once, with the scans that were seen. `should_stop` is asked on this thread.
  Refined finish(const std::deque<report::ScanRecord>& scans, bool with_planes,
                 const std::function<bool()>& should_stop, refine::Aid* aid = nullptr);

  /// Writes the `.rvmap` files, and returns warnings. A run that is not `whole` writes none.
  std::vector<std::string> save_maps(bool whole) { return site_.save(whole); }

 private:
  void record_waiting();

  /// Scans with their IMU samples, whose steps are checked while the odometry solves the next one.
  std::vector<std::pair<Keyframe, std::vector<ImuSample>>> waiting_;
  refine::JourneyRecorder recorder_;
  Pose T_imu_lidar_ = Pose::Identity();
  SiteWork site_;
  double keeping_ms_ = 0;
};

}  // namespace rvoxel::pipeline
