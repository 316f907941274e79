#include "core/setting.hpp"

#include <algorithm>
#include <locale>
#include <rvoxel/core/error.hpp>
#include <sstream>

namespace rvoxel {
namespace {

template <class... Parts>
[[noreturn]] void refuse(const Setting& setting, const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message.precision(10);
  message << "setting " << setting.key << ": ";
  (message << ... << parts);
  throw InputError(message.str());
}

void check(const Setting& setting, double number) {
  if (number >= setting.range.min && number <= setting.range.max) return;
  refuse(setting, number, " is out of range; give a value from ", setting.range.min, " to ",
         setting.range.max);
}

void check(const Setting& /*setting*/, bool /*flag*/) {}

void check(const Setting& setting, int number) {
  check(setting, static_cast<double>(number));
}

template <class Number>
void check(const Setting& setting, const std::vector<Number>& numbers) {
  for (const Number number : numbers) check(setting, number);
}

void check(const Setting& setting, const Eigen::Vector3d& numbers) {
  for (int i = 0; i < 3; ++i) check(setting, numbers[i]);
}

void check(const Setting& setting, const std::string& word) {
  const std::vector<std::string>& choices = setting.choices;
  if (choices.empty() || std::find(choices.begin(), choices.end(), word) != choices.end()) return;
  std::string list;
  for (const std::string& choice : choices) list += (list.empty() ? "" : ", ") + choice;
  refuse(setting, "'", word, "' is not known; give one of ", list);
}

void check(const Setting& setting, const Pose& pose) {
  // Calibration files print rotations with as few as four decimals.
  constexpr double kTolerance = 1e-3;
  const Eigen::Matrix3d r = pose.linear();
  if (pose.matrix().allFinite() && r.determinant() > 0 &&
      (r.transpose() * r - Eigen::Matrix3d::Identity()).norm() < kTolerance &&
      pose.matrix().row(3) == Eigen::RowVector4d(0, 0, 0, 1)) {
    return;
  }
  refuse(setting, "not a rigid transform; give a rotation (orthonormal, determinant +1) and a ",
         "translation in metres");
}

template <class T>
void check(const Setting& setting, const std::optional<T>& value) {
  if (value) check(setting, *value);
}

}  // namespace

void validate(const Setting& setting) {
  std::visit([&](const auto* value) { check(setting, *value); }, setting.value);
}

}  // namespace rvoxel
