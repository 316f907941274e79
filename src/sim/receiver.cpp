#include "sim/receiver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/setting.hpp"
#include "core/so3.hpp"
#include "core/time.hpp"
#include "sim/random.hpp"
#include "support/earth.hpp"

namespace rvoxel::sim {

Pose T_local_world() {
  return Pose(so3::exp({0, 0, 125 * kRadPerDeg}));
}

void check_receiver(SimulationOptions options) {
  validate({"--fixes", &options.fix_sigma_m, "", {1e-3, 100}});
  validate({"--lever-arm", &options.lever_arm_m, "", {-100, 100}});
  validate({"--fix-delay", &options.fix_delay_s, "", {-1e9, 1e9}});
  for (std::string& fault : options.fix_faults) {
    validate({"--fix-faults",
              &fault,
              "",
              {},
              {"jump", "freeze", "gap", "wander", "no-altitude", "swapped", "radians"}});
  }
}

std::string fixes_text(std::span<const StampedPose> poses, const SimulationOptions& options) {
  constexpr double kWanderSigmaM = 2;
  constexpr double kWanderS = 60;
  const Eigen::Vector3d jump_m(12, -9, 0);
  const auto has = [&](std::string_view fault) {
    return std::ranges::count(options.fix_faults, fault) > 0;
  };
  const double sigma_m = options.fix_sigma_m.value_or(0);
  const Pose T_earth_local = wgs84::T_earth_local(wgs84::place_of(kSimulatedOrigin));
  Random random(options.seed, Stream::kFixes);
  const auto draw = [&](double sigma) {
    return Eigen::Vector3d{random.normal(sigma), random.normal(sigma), random.normal(sigma)};
  };

  std::string text = "time_ns,latitude,longitude,altitude,sigma_east,sigma_north,sigma_up\n";
  Eigen::Vector3d wander_m = draw(kWanderSigmaM);
  Eigen::Vector3d p_m = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < poses.size(); i += 2) {
    const std::size_t tenth = 10 * i / poses.size();
    const double kept = std::exp(-2 * kScanPeriodS / kWanderS);
    wander_m = kept * wander_m + draw(kWanderSigmaM * std::sqrt(1 - kept * kept));
    const Eigen::Vector3d noise_m = draw(sigma_m);
    if (has("gap") && tenth == 7) continue;
    if (!has("freeze") || tenth != 5) {
      p_m = T_local_world() * poses[i].pose * Eigen::Vector3d(options.lever_arm_m.data()) + noise_m;
      if (has("wander")) p_m += wander_m;
      if (has("jump") && tenth == 2) p_m += jump_m;
    }
    Eigen::Vector3d place = wgs84::place_at(T_earth_local * p_m);
    if (has("swapped")) std::swap(place[0], place[1]);
    if (has("radians")) place.head<2>() *= kRadPerDeg;
    text += fmt::format("{0},{1:.11f},{2:.11f},{3},{4:g},{4:g},{4:g}\n",
                        poses[i].time_ns + to_nanoseconds(options.fix_delay_s), place[0], place[1],
                        has("no-altitude") ? "nan" : fmt::format("{:.4f}", place[2]), sigma_m);
  }
  return text;
}

}  // namespace rvoxel::sim
