#pragma once

#include <array>
#include <optional>

#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {

/// Where a table holds the x, y and z of an IMU's two readings.
struct ImuColumns {
  std::array<std::size_t, 3> angular_rate;
  std::array<std::size_t, 3> acceleration;

  /// The current row's readings, without a stamp.
  ImuSample read(TableReader& table) const;
};

/// By their names, such as gyro_x and acc_x, gx and ax, or those of EuRoC and `rostopic`.
std::optional<ImuColumns> find_imu_columns(const TableReader& table);

/// A table with a header that names a time and those six columns. Throws InputError.
ImuChannel open_imu_csv(const std::filesystem::path& path, Findings& findings);

}  // namespace rvoxel::io
