#include "convert.hpp"

#include "report/run_record.hpp"

namespace rvoxel::python {

ConfigRequest config_request(const Layers& layers) {
  ConfigRequest request = {.files = layers.first};
  for (const auto& [argument, key, value] : layers.second) {
    request.flags.push_back({argument, key, value.string()});
  }
  return request;
}

nb::str to_text(std::string_view text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::list to_texts(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(to_text(text));
  return list;
}

nb::object to_vector(const Eigen::Vector3d& vector) {
  return to_array<double>(std::vector<double>(vector.begin(), vector.end()), {3});
}

nb::object to_matrix(const Eigen::MatrixXd& matrix) {
  const auto by_rows = matrix.reshaped<Eigen::RowMajor>();
  return to_array<double>(
      std::vector<double>(by_rows.begin(), by_rows.end()),
      {static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols())});
}

nb::dict to_fields(const ScanResult& result) {
  nb::dict fields;
  fields["time_ns"] = result.time_ns;
  fields["T_world_lidar"] = to_matrix(result.T_world_lidar.matrix());
  fields["covariance"] = to_matrix(result.covariance);
  fields["tracking"] = to_text(report::name_of(result.tracking));
  fields["doubt"] = to_text(report::name_of(result.doubt));
  fields["map_number"] = result.map_number;
  fields["velocity_world_m_s"] = to_vector(result.velocity_world_m_s);
  fields["gyroscope_bias_rad_s"] = to_vector(result.gyroscope_bias_rad_s);
  fields["accelerometer_bias_m_s2"] = to_vector(result.accelerometer_bias_m_s2);
  fields["points"] = result.points;
  fields["matches"] = result.matches;
  fields["residual_rms_m"] = result.residual_rms_m;
  return fields;
}

}  // namespace rvoxel::python
