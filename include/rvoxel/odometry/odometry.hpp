#pragma once

#include <memory>
#include <rvoxel/core/error.hpp>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>
#include <rvoxel/core/types.hpp>
#include <string>
#include <vector>

namespace rvoxel {

enum class Method {
  kDefault,         ///< The paper's method with every improvement that measurement supports.
  kPaper,           ///< R-VoxelMap as published (Xi et al., IEEE RA-L 2026).
  kPaperNoCheck,    ///< The paper's ablation without the plane validity check.
  kVoxelMap,        ///< The paper's baseline: one fit per node, planes in leaves only.
  kPaperStrict,     ///< `kPaper` with no recovery, coarse alignment, rejection or check of the IMU.
  kVoxelMapStrict,  ///< The same for the baseline, whose map is also kept up as VoxelMap's is.
};

/// A fault of the input that shows when the sensors, their clocks and the scene are held against
/// each other.
struct Finding {
  /// Later releases may add kinds.
  enum class Kind {
    kImuDisagrees,    ///< The scans fit better without the IMU, which was set aside.
    kImuClockDrifts,  ///< The IMU's clock left the LiDAR's, and was followed.
    kPointTimes,      ///< The point times do not fit the scans.
    kCarrier,         ///< Something that travels with the sensor fills much of its view.
    kWorldFrame,      ///< The clouds seem to be in a world frame.
  };

  Kind kind = Kind::kImuDisagrees;
  TimeNs first_ns = 0;  ///< The stamp of the first scan for which it held.
  TimeNs last_ns = 0;   ///< That of the last so far.
  std::string cause;
  std::string remedy;  ///< What was done about it, and what you can do.
};

/// Switches off what `method` does not have. The sensor's values stay as they are. The paper's
/// methods do not choose their sizes from the data, so they get published ones where none are set.
void apply_method(Method method, OdometryOptions& options);

/// A scan after the work that needs no pose; see `Odometry::prepare`.
class PreparedScan {
 private:
  friend class Odometry;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// LiDAR(-inertial) odometry: one scan in, one pose out. It touches no files, works in the calling
/// thread's oneTBB arena, and gives the same bits for any number of threads.
class Odometry {
 public:
  /// Throws InputError if an option is out of range.
  explicit Odometry(const OdometryOptions& options = {});
  Odometry(Odometry&& other) noexcept;
  Odometry& operator=(Odometry&& other) noexcept;
  ~Odometry();

  /// Before each scan, add the samples up to the first one after its last point. Without any, the
  /// odometry assumes a constant velocity. Samples that are out of order or not finite are ignored.
  void add_imu(const ImuSample& sample);

  /// Registers the scan and adds it to the map. Throws InputError, and changes nothing, unless the
  /// scan is later than the one before and has either no point times or one for each point.
  ScanResult process(const Scan& scan);

  /// `process` in two steps, so that one thread can prepare the next scan while another processes
  /// this one. Prepare the scans in order, one at a time.
  PreparedScan prepare(const Scan& scan);
  ScanResult process(const PreparedScan& scan);

  /// The points of `scan`, the one processed last, filtered and deskewed but not downsampled, in
  /// the world frame.
  std::vector<Point> registered_points(const Scan& scan) const;

  /// Those up to the last scan, in the order in which they began. A kind that ends and comes back
  /// has an entry for each stretch.
  const std::vector<Finding>& findings() const;

  std::vector<MapPlane> planes() const;

  /// No more than `most` of them, those with the most points. The others cost no memory.
  std::vector<MapPlane> planes(std::size_t most) const;

  /// The options in force, with the sizes that were chosen for the first scan with points, once
  /// that is processed. `ScanResult::voxel_size_m` has those of later scans.
  const OdometryOptions& options() const;

 private:
  friend struct KeyframeSource;
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace rvoxel
