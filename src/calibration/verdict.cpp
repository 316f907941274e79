#include "calibration/verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/so3.hpp"

namespace rvoxel::calibration {
namespace {

constexpr double kHarmlessOffsetS = 0.006;
constexpr double kHarmlessStatedOffsetS = 0.015;
/// More than this is no delay of a driver.
constexpr double kOtherClockS = 0.5;

constexpr std::string_view kIdentityAssumed =
    "no extrinsic is given, and the motion does not show it, so the IMU is taken to have the "
    "LiDAR's place and axes; set imu.T_imu_lidar, or give --dataset or --no-imu";

std::string cause_of(Agreement agreement) {
  if (agreement == Agreement::kDeadGyroscope) {
    return "the IMU disagrees with the scans: they turn, and its gyroscope is dead or constant; "
           "check its driver, its topic and input.angular_rate_unit";
  }
  if (agreement == Agreement::kStillScans) {
    return "the IMU disagrees with the scans: it turns, and they hardly do, so the clouds may be "
           "in "
           "a world frame and not in the sensor's; check that, and input.angular_rate_unit";
  }
  return "the IMU disagrees with the scans under any mounting; check that it is fixed to the "
         "LiDAR, "
         "and that input.imu_time_offset_s is right to half a second";
}

double degrees_between(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  return so3::log(a.transpose() * b).norm() / kRadPerDeg;
}

/// Fills a verdict from an examination in which the IMU and the scans agree.
class Judge {
 public:
  Judge(const Setup& stated, const Evidence& evidence, bool prefers_found)
      : stated_(stated),
        evidence_(evidence),
        examination_(evidence.examination),
        prefers_found_(prefers_found),
        expected_(expected_rig(stated)),
        estimate_(estimate_of(examination_.free, expected_)),
        found_(stated),
        verdict_{stated, {}, {}} {}

  Verdict decide() {
    const bool takes_mounting = choose_mounting();
    const RigFit& fit = takes_mounting ? examination_.free : examination_.best();
    choose_sign(fit);
    choose_scan_times();
    choose_offset(fit, takes_mounting || prefers_found_);
    if (has_found_) report();
    if (conflicts_.empty()) {
      verdict_.used = found_;
    } else {
      verdict_.used.input.point_time_origin = found_.input.point_time_origin;
      verdict_.used.odometry.preprocess = found_.odometry.preprocess;
      verdict_.leave_imu_out(fmt::format("{}", fmt::join(conflicts_, "; also, ")));
    }
    return verdict_;
  }

 private:
  /// A stated value gives way only when that is asked for.
  void contradict(const std::string& finding) {
    if (prefers_found_) {
      verdict_.notes.push_back(finding + ", and is used, as --calibrate asks");
    } else {
      conflicts_.push_back(finding + ", and --calibrate uses it");
    }
  }

  /// Returns whether the fitted mounting is taken.
  bool choose_mounting() {
    const bool is_stated = stated_.odometry.imu.T_imu_lidar.has_value();
    const bool is_wrong = examination_.contradicts_mounting;
    if (is_stated && !is_wrong && !prefers_found_) return false;
    if (estimate_.has_rotation) {
      found_.odometry.imu.T_imu_lidar = estimate_.rig.T_imu_lidar();
      has_found_ = true;
      if (is_stated && is_wrong) contradict(mounting_conflict());
      return true;
    }
    if (is_wrong) {
      conflicts_.push_back(fmt::format(
          "the IMU disagrees with the scans under {}, and the motion left open {}; set "
          "imu.T_imu_lidar, or record turns about several axes",
          is_stated ? "the stated extrinsic" : "the LiDAR's axes", estimate_.open_parts.front()));
    } else {
      verdict_.warnings.push_back(
          is_stated
              ? fmt::format("the stated imu.T_imu_lidar is kept, because the motion left open {}",
                            estimate_.open_parts.front())
              : std::string(kIdentityAssumed));
    }
    return false;
  }

  std::string mounting_conflict() const {
    constexpr double kSameDeg = 5;
    const Rig& rig = estimate_.rig;
    const double off_deg = degrees_between(rig.R_imu_lidar, expected_.R_imu_lidar);
    const bool is_inverted =
        off_deg > 2 * kSameDeg &&
        degrees_between(rig.R_imu_lidar, expected_.R_imu_lidar.transpose()) < kSameDeg;
    return fmt::format(
        "the IMU disagrees with the scans under the stated extrinsic, which is {:.0f}° and {:.2f} "
        "m "
        "off{}; imu.T_imu_lidar={} fits",
        off_deg, (rig.lever_m - expected_.lever_m).norm(),
        is_inverted ? " (its inverse fits, so it seems to be T_lidar_imu)" : "",
        extrinsic_text(rig.T_imu_lidar()));
  }

  // Mirroring one axis is the same as a half turn and a reversed acceleration.
  void choose_sign(const RigFit& fit) {
    if (!fit.rig.is_negated) return;
    found_.input.negate_acceleration = !stated_.input.negate_acceleration;
    has_found_ = true;
    if (stated_.input.negate_acceleration) {
      return contradict(
          "the IMU disagrees with the scans when its acceleration is reversed; "
          "input.negate_acceleration=false fits");
    }
    verdict_.warnings.emplace_back(
        "the IMU's acceleration disagrees with the scans until it is reversed: its axes are "
        "left-handed, or it reads gravity as pointing down; input.negate_acceleration=true mends "
        "that, and is taken");
  }

  void choose_scan_times() {
    if (evidence_.is_deskewed_already) {
      found_.odometry.preprocess.deskew = false;
      has_found_ = true;
      verdict_.warnings.emplace_back(
          "the scans are sharpest as they were recorded, so they are already deskewed, or their "
          "point "
          "times are wrong; preprocess.deskew=false is taken");
    }
    if (evidence_.late_stamps_s) {
      found_.input.point_time_origin = "scan_end";
      has_found_ = true;
      verdict_.warnings.emplace_back(
          "the clouds are stamped at the end of their scan, although their point times count from "
          "its start; input.point_time_origin=scan_end is taken");
    }
  }

  void choose_offset(const RigFit& fit, bool is_wanted) {
    const double stated_s = stated_.input.imu_time_offset_s;
    const double offset_s = evidence_.time_offset_s(fit) - evidence_.late_stamps_s.value_or(0);
    estimate_.rig.time_offset_s = offset_s;
    estimate_.time_offset_sigma_s = fit.time_offset_sigma_s;
    const bool is_wrong = contradicts_offset(stated_, offset_s, fit.time_offset_sigma_s);
    const bool may_change = stated_s == 0 || prefers_found_;
    if (!is_wrong && !(is_wanted && may_change && tells_time_offset(fit))) return;

    found_.input.imu_time_offset_s = offset_s;
    has_found_ = true;
    if (is_wrong && stated_s != 0) {
      contradict(fmt::format(
          "the IMU disagrees with the scans under the stated time offset, which is {:.3f} s off; "
          "input.imu_time_offset_s={:.4f} fits",
          std::abs(offset_s - stated_s), offset_s));
    } else if (std::abs(offset_s - stated_s) > kOtherClockS) {
      verdict_.warnings.push_back(fmt::format(
          "the IMU is on another clock than the LiDAR; input.imu_time_offset_s={:.4f} fits the "
          "scans, and is taken",
          offset_s));
    }
  }

  void report() {
    verdict_.found = found_;
    verdict_.estimate = estimate_;
    const std::optional<Pose>& extrinsic = found_.odometry.imu.T_imu_lidar;
    verdict_.notes.push_back(
        fmt::format("calibration: the scans fit {}input.imu_time_offset_s={:.4f}",
                    extrinsic ? "imu.T_imu_lidar=" + extrinsic_text(*extrinsic) + " and " : "",
                    found_.input.imu_time_offset_s));
    verdict_.notes.push_back("calibration: " + uncertainty_text(estimate_));
  }

  const Setup& stated_;
  const Evidence& evidence_;
  const Examination& examination_;
  bool prefers_found_;
  Rig expected_;
  RigEstimate estimate_;
  Setup found_;
  bool has_found_ = false;
  std::vector<std::string> conflicts_;
  Verdict verdict_;
};

}  // namespace

void Verdict::leave_imu_out(const std::string& cause) {
  used.input.use_imu = false;
  warnings.push_back(cause + ". The IMU is not used");
}

Rig expected_rig(const Setup& setup) {
  return Rig::of(setup.odometry.imu.T_imu_lidar.value_or(Pose::Identity()));
}

bool contradicts_offset(const Setup& stated, double time_offset_s, double sigma_s) {
  const double stated_s = stated.input.imu_time_offset_s;
  return std::abs(time_offset_s - stated_s) >
         std::max(stated_s == 0 ? kHarmlessOffsetS : kHarmlessStatedOffsetS, 4 * sigma_s);
}

Verdict judge(const Setup& stated, const Evidence& evidence, bool prefers_found) {
  const Agreement agreement = evidence.examination.agreement;
  if (agreement == Agreement::kAgree) return Judge(stated, evidence, prefers_found).decide();
  Verdict verdict = {stated, {}, {}};
  if (agreement != Agreement::kUnknown) {
    verdict.leave_imu_out(cause_of(agreement));
  } else if (!stated.odometry.imu.T_imu_lidar) {
    verdict.warnings.emplace_back(kIdentityAssumed);
  } else {
    (prefers_found ? verdict.warnings : verdict.notes)
        .emplace_back(
            "calibration: too few scans were tracked beside the IMU to check it, so the stated "
            "values are used");
  }
  return verdict;
}

}  // namespace rvoxel::calibration
