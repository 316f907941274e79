#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <rvoxel/config/config.hpp>
#include <span>
#include <string>
#include <vector>

#include "refine/refine.hpp"
#include "report/run_record.hpp"
#include "support/output_file.hpp"

namespace rvoxel::pipeline {

struct Refined;

/// All that a run does with saved maps and with levelling, but for the estimation itself.
class SiteWork {
 public:
  SiteWork() = default;

  /// Opens the map, and the `.rvmap` files among `map_files`. Throws InputError.
  SiteWork(const SiteOptions& options, std::span<const std::filesystem::path> map_files);

  std::optional<GeoOrigin> map_origin() const { return origin_; }

  /// Call once.
  refine::SiteTask take_task() { return std::move(task_); }

  /// Words the result, and keeps its map.
  void conclude(refine::Refinement& result, const std::deque<report::ScanRecord>& scans,
                Refined& refined);

  /// Returns warnings. A run that is not `whole` writes no map.
  std::vector<std::string> save(bool whole);

 private:
  void open_map();

  SiteOptions options_;
  std::string map_name_;
  std::string cloud_note_;
  refine::SiteTask task_;
  std::optional<GeoOrigin> origin_;
  std::size_t earlier_keyframes_ = 0;
  bool has_clouds_ = false;
  bool is_concluded_ = false;
  std::vector<std::filesystem::path> paths_;
  std::deque<AtomicFile> files_;
  std::string bytes_;  ///< Of the map to be saved.
};

}  // namespace rvoxel::pipeline
