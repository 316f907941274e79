#include "report/scans_csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

namespace rvoxel::report {
namespace {

/// The shifts in metres, and then the turns in degrees.
std::string sigma_cells(const Eigen::Array<double, 6, 1>& sigmas) {
  const Eigen::Array3d turn_deg = sigmas.head<3>() * 180 / std::numbers::pi;
  return fmt::format("{:.3g},{:.3g},{:.3g},{:.3g},{:.3g},{:.3g}", sigmas[3], sigmas[4], sigmas[5],
                     turn_deg[0], turn_deg[1], turn_deg[2]);
}

}  // namespace

std::string scans_csv_header() {
  return fmt::format(
      "scan,time_ns,tracking,recovered,input_points,imu_samples,points,matches,iterations,"
      "residual_rms_m,conditioning,wall_ms,{}_ms,map_voxels,map_mb,rss_mb,"
      "gyroscope_bias_x_rad_s,gyroscope_bias_y_rad_s,gyroscope_bias_z_rad_s,"
      "accelerometer_bias_x_m_s2,accelerometer_bias_y_m_s2,accelerometer_bias_z_m_s2,"
      "sigma_x_m,sigma_y_m,sigma_z_m,sigma_about_x_deg,sigma_about_y_deg,sigma_about_z_deg,"
      "map_number,doubt,voxel_size_m,search_ms\n",
      fmt::join(kModuleNames, "_ms,"));
}

std::string scans_csv_row(const ScanRecord& scan) {
  const ScanResult& result = scan.result;
  const auto bias = [&](const Eigen::Vector3d& v) {
    return scan.uses_imu ? fmt::format("{:.6f},{:.6f},{:.6f}", v.x(), v.y(), v.z()) : ",,";
  };
  // Without a match there is no residual, which is not the same as a residual of zero.
  const std::string fit = result.matches == 0 ? ","
                                              : fmt::format("{:.5f},{:.5f}", result.residual_rms_m,
                                                            result.conditioning);
  const std::string trust =
      fmt::format("{},{},{}", sigma_cells(result.covariance.diagonal().array().max(0).sqrt()),
                  result.map_number, name_of(result.doubt));
  return fmt::format(
      "{},{},{},{:d},{},{},{},{},{},{},{:.4f},{:.4f},{},{:.3f},{},{},{},{},{:g},{:.4f}\n",
      scan.number, result.time_ns, name_of(result.tracking), result.recovered, scan.input_points,
      scan.imu_samples, result.points, result.matches, result.iterations, fit, scan.wall_ms,
      fmt::join(module_ms(scan), ","), result.map_voxels,
      static_cast<double>(result.map_bytes) / kBytesPerMb,
      scan.rss_mb ? fmt::format("{:.1f}", *scan.rss_mb) : "", bias(result.gyroscope_bias_rad_s),
      bias(result.accelerometer_bias_m_s2), trust, result.voxel_size_m, result.times_ms.search);
}

std::string refined_scans_csv(const std::deque<ScanRecord>& scans,
                              const RefinementRecord& refinement,
                              const std::vector<bool>& is_in_map) {
  std::string text = scans_csv_header();
  text.back() = ',';
  text +=
      "final_tracking,final_doubt,final_sigma_x_m,final_sigma_y_m,final_sigma_z_m,"
      "final_sigma_about_x_deg,final_sigma_about_y_deg,final_sigma_about_z_deg,part";
  text += is_in_map.empty() ? "\n" : ",in_map\n";
  for (std::size_t i = 0; i < scans.size(); ++i) {
    const FinalState& state = refinement.states.at(i);
    text += scans_csv_row(scans[i]);
    text.back() = ',';
    text += fmt::format("{},{},{},{}", name_of(state.tracking), name_of(state.doubt),
                        sigma_cells(state.sigmas), state.part ? std::to_string(*state.part) : "");
    text += is_in_map.empty() ? "\n" : fmt::format(",{:d}\n", is_in_map.at(i));
  }
  return text;
}

}  // namespace rvoxel::report
