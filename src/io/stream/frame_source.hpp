#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "io/bag/chunk_spool.hpp"
#include "io/stream/imu_feed.hpp"
#include "io/stream/recording.hpp"
#include "io/stream/stamp_order.hpp"

namespace rvoxel::io {

/// Makes frames of any format's Recording, so that order, units and clocks are handled once.
class FrameSource : public Source {
 public:
  /// Reads up to the first scan. `observe` sees every scan, also those that are then dropped.
  FrameSource(const std::filesystem::path& path, const InputOptions& options, Recording recording,
              std::shared_ptr<Findings> findings, std::function<void(const Scan&)> observe = {});
  FrameSource(const FrameSource&) = delete;
  FrameSource& operator=(const FrameSource&) = delete;

  bool next(Frame& frame) override;
  const SourceInfo& info() const override { return findings_->info(); }
  std::optional<Trajectory> ground_truth() const override { return scans_->ground_truth(); }

  /// Why the IMU cannot be used, with the fix. Frames then come without its samples.
  const std::optional<std::string>& imu_problem() const { return imu_problem_; }

  /// `input.first_scan` counts recorded clouds. There are several for each scan where they are
  /// joined, or where another LiDAR shares their topic.
  double clouds_per_scan() const { return scans_->skips_per_scan(); }

  /// Null without an IMU.
  ImuFeed* imu() { return imu_.get(); }

  /// Reads the IMU ahead of the scans.
  void read_imu_until(TimeNs time_ns, std::vector<ImuSample>& samples);

  /// Those of the warnings that reading the IMU has raised.
  std::vector<std::string> imu_warnings() const;

 private:
  void about_imu(const std::function<void()>& read);
  void read_first_scan(const std::filesystem::path& path, int first_scan);
  void start_imu(ImuChannel channel, const InputOptions& options, double duration_s);

  std::shared_ptr<Findings> findings_;  ///< The streams refer to it, so it goes last.
  std::unique_ptr<ScanStream> scans_;
  InOrder<Scan> ordered_;
  std::optional<Scan> first_;
  std::size_t frames_ = 0;
  std::unique_ptr<ImuFeed> imu_;
  std::vector<std::size_t> imu_lines_;  ///< Of the warnings.
  std::optional<std::string> imu_problem_;
};

/// As `open_source`, but an IMU that cannot be used is left to `imu_problem`. Passes over
/// one recording save work if they are given the same `spools`.
std::unique_ptr<FrameSource> open_frames(const std::filesystem::path& path,
                                         const InputOptions& options,
                                         const SpoolShelf& spools = {});

}  // namespace rvoxel::io
