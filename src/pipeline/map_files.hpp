#pragma once

#include <exception>
#include <filesystem>
#include <functional>
#include <list>
#include <optional>
#include <rvoxel/pipeline/run.hpp>
#include <string>
#include <vector>

#include "clouds/cloud_file.hpp"
#include "clouds/saved_scans.hpp"
#include "io/survey/plane_mesh.hpp"
#include "pipeline/held_scans.hpp"
#include "pipeline/run_log.hpp"

namespace rvoxel::pipeline {

/// All files that the map is to be saved in.
std::vector<std::filesystem::path> map_files_of(const OutputOptions& output);

bool names_rvmap(const std::filesystem::path& file);

/// Saves the clouds, the scans and the planes. The points go straight to their files where they
/// can, and otherwise wait on disk until their poses are final.
class MapFiles : public ScanObserver {
 public:
  /// Throws InputError for a file that could not be written in the end.
  MapFiles(const OutputOptions& output, const Config& config, const std::filesystem::path& input);

  /// A full disk ends the saving but not the odometry, and `finish` reports it.
  void on_scan(const SolvedScan& solved) override;

  /// Takes the corrections, the planes, the earlier scans and the place on the Earth.
  void adopt(Refined& refined);

  bool wants_planes() const { return mesh_.has_value(); }
  void set_planes(std::vector<MapPlane> planes) { planes_ = std::move(planes); }

  /// A run that is not `whole` replaces no earlier file. Returns false, and leaves no new file, if
  /// `should_stop` became true.
  bool finish(bool whole, RunLog& log, const std::function<bool()>& should_stop);

 private:
  void write_held_points(HeldScans& held, RunLog& log, const std::function<void()>& checkpoint);
  void give_up_points();

  bool cleans_;
  io::CloudTraits traits_;
  std::optional<GeoOrigin> origin_;
  std::list<clouds::CloudFile> clouds_;
  std::optional<clouds::SavedScans> saved_scans_;
  std::optional<HeldScans> held_;
  std::size_t scans_ = 0;
  std::exception_ptr failure_;
  std::filesystem::path planes_file_;
  std::optional<io::PlaneMeshWriter> mesh_;
  std::vector<MapPlane> planes_;
};

}  // namespace rvoxel::pipeline
