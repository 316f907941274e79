#include "preprocess/deskew.hpp"

#include <algorithm>
#include <vector>

namespace rvoxel::preprocess {

Cloud deskew(const TimedCloud& scan, std::span<const Pose> path) {
  // Blending the matrices of poses a degree apart shortens a ray by 4e-5 at most.
  struct Step {
    Eigen::Matrix4f start;
    Eigen::Matrix4f change;
  };
  std::vector<Step> steps;
  steps.reserve(path.size());
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    steps.push_back(
        {path[k].matrix().cast<float>(), (path[k + 1].matrix() - path[k].matrix()).cast<float>()});
  }

  const auto last_step = static_cast<int>(steps.size()) - 1;
  const float steps_per_s =
      static_cast<float>(steps.size()) / std::max(scan.last_s - scan.first_s, 1e-9F);
  Cloud moved;
  moved.resize(scan.points.size());
  for (std::size_t i = 0; i < moved.size(); ++i) {
    const float position = (scan.times_s[i] - scan.first_s) * steps_per_s;
    const int k = std::clamp(static_cast<int>(position), 0, last_step);
    const auto apply = [&](const Eigen::Matrix4f& m) -> Eigen::Vector4f {
      return m.col(0) * scan.points.x[i] + m.col(1) * scan.points.y[i] +
             m.col(2) * scan.points.z[i] + m.col(3);
    };
    const Step& step = steps[static_cast<std::size_t>(k)];
    const Eigen::Vector4f p =
        apply(step.start) + (position - static_cast<float>(k)) * apply(step.change);
    moved.set(i, p.x(), p.y(), p.z());
  }
  return moved;
}

}  // namespace rvoxel::preprocess
