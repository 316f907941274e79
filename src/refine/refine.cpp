#include "refine/refine.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "places/footprint.hpp"
#include "refine/adjustment/adjustment.hpp"
#include "refine/deskew.hpp"
#include "refine/inertial_factors.hpp"
#include "refine/keeping.hpp"
#include "refine/pose_graph.hpp"
#include "refine/scan_poses.hpp"
#include "refine/vertical.hpp"

namespace rvoxel::refine {
namespace {

using Parts = std::vector<std::optional<int>>;

/// Numbers the parts from 0 as they come, but those of `first` all get 0.
Parts renumbered(Parts parts, std::span<const int> first) {
  std::map<int, int> numbers;
  for (const int part : first) numbers[part] = 0;
  int next = first.empty() ? 0 : 1;
  for (std::optional<int>& part : parts) {
    if (!part) continue;
    if (!numbers.contains(*part)) numbers[*part] = next++;
    part = numbers[*part];
  }
  return parts;
}

int largest_of(const Parts& parts) {
  std::map<int, std::size_t> sizes = {{0, 0}};
  for (const std::optional<int>& part : parts) {
    if (part) ++sizes[*part];
  }
  return std::ranges::max_element(sizes, {}, [](const auto& size) { return size.second; })->first;
}

class BackEnd {
 public:
  BackEnd(Journey journey, const Checkpoint& checkpoint, Aid* aid)
      : journey_(std::move(journey)),
        count_(journey_.keyframes.size()),
        checkpoint_(checkpoint),
        aid_(aid),
        hindsight_(look_back(journey_, std::vector<bool>(count_), checkpoint)) {}

  Refinement run(bool with_planes, SiteTask task) {
    result_.keyframes = count_;
    close_loops();
    if (task.map) find_in(std::move(*task.map), task);
    problem_ = solve_graph(journey_, path(), closures_, site_, checkpoint_);
    if (site_ && std::ranges::none_of(site_->found.ties, &Tie::holds)) {
      site_.reset();
      problem_ = solve_graph(journey_, path(), closures_, site_, checkpoint_);
    }
    parts_ = find_parts();
    std::vector<int> aided_parts;
    if (aid_ != nullptr) aided_parts = aid_->add_factors(view(vertical_now()));

    Adjustment adjustment = make_adjustment();
    rate_changes_.assign(journey_.scans.size(), Vector6d::Zero());
    for (int pass = 0; pass < Adjustment::kPasses; ++pass) {
      if (pass % 2 == 0) deskew_keyframes();
      adjustment.run_pass(pass, checkpoint_);
    }
    const std::vector<Eigen::MatrixXd> covariances = problem_.graph.covariances();
    choose_frame(task, covariances);
    if (with_planes) result_.planes = adjustment.planes(result_.frame.T_world_graph, checkpoint_);
    if (site_ && !aided_parts.empty()) aided_parts.push_back(0);
    if (!aided_parts.empty()) parts_ = renumbered(parts_, aided_parts);
    describe_scans(covariances);
    if (task.keeps_map && (site_ || !task.map)) keep_map(covariances, !aided_parts.empty());
    return std::move(result_);
  }

 private:
  const Path& path() const { return hindsight_.path; }

  bool is_mapped(std::size_t k) const {
    return path().is_placed(k) && !journey_.keyframes[k].points.empty() &&
           hindsight_.standings[k].doubt != Doubt::kAmbiguous;
  }

  std::vector<Place> stretches() const {
    std::vector<bool> mapped(count_);
    for (std::size_t k = 0; k < count_; ++k) mapped[k] = is_mapped(k);
    return cut_into_places(journey_.keyframes, path(), mapped);
  }

  /// A place that was recognised against the path's word may show a slip that nothing else did. So
  /// the loop is tracked again, and that result is kept if it lets more closures hold.
  void close_loops() {
    const std::vector<Closure> found =
        find_closures(journey_.keyframes, path(), stretches(), checkpoint_);
    closures_ = find_consensus(path(), found);
    const std::vector<Closure> open = closures_.unexplained();
    if (open.empty()) return;
    std::vector<bool> is_contradicted(count_);
    for (const Closure& closure : open) {
      for (std::size_t k = closure.earlier + 1; k <= closure.later; ++k) is_contradicted[k] = true;
    }
    Hindsight again = look_back(journey_, is_contradicted, checkpoint_);
    Consensus closures = find_consensus(again.path, found);
    if (closures.accepted.size() <= closures_.accepted.size()) return;
    hindsight_ = std::move(again);
    closures_ = std::move(closures);
  }

  /// With those that hang on them.
  std::vector<std::size_t> scans_of(std::span<const std::size_t> keyframes) const {
    std::vector<std::size_t> scans;
    for (const std::size_t k : keyframes) {
      for (std::size_t i = k == 0 ? 0 : journey_.scan_of[k - 1] + 1; i <= journey_.scan_of[k]; ++i)
        scans.push_back(i);
    }
    std::ranges::sort(scans);
    return scans;
  }

  void find_in(SiteMap map, const SiteTask& task) {
    const std::vector<Place> places = stretches();
    const Vertical vertical = find_vertical(journey_.keyframes, path().poses(), path(), places,
                                            rough_vertical(journey_, path().poses()), checkpoint_);
    Localisation found =
        localise(journey_.keyframes, path(), places, vertical, map, task.hint, checkpoint_);
    result_.search = {{},          scans_of(found.conflicts), scans_of(found.unsure),
                      found.twins, found.defies_hint,         found.is_inverted};
    if (found.ties.empty()) return;
    for (const auto [before, after] : found.slips) {
      for (std::size_t k = found.ties[before].closure.later + 1;
           k < found.ties[after].closure.later; ++k) {
        hindsight_.standings[k] = {Tracking::kDegraded, Doubt::kAmbiguous};
      }
    }
    site_ = {std::move(map), std::move(found), task.extends_map};
  }

  /// The map's part is the first.
  Parts find_parts() const {
    Groups groups(count_ + 1);
    for (std::size_t k = 0; k < count_; ++k) groups.join(k, path().piece_of(k));
    for (const Closure& closure : closures_.accepted) groups.join(closure.earlier, closure.later);
    std::vector<int> first;
    if (site_) {
      for (const Tie& tie : site_->found.ties) {
        if (tie.holds) groups.join(tie.closure.later, count_);
      }
      first = {static_cast<int>(groups.first_of(count_))};
    }
    Parts parts(count_);
    for (std::size_t k = 0; k < count_; ++k) {
      if (path().is_placed(k)) parts[k] = static_cast<int>(groups.first_of(k));
    }
    return renumbered(parts, first);
  }

  /// From here on, the map's keyframes follow the recording's own.
  Adjustment make_adjustment() {
    Parts parts = parts_;
    for (std::size_t k = 0; k < count_; ++k) {
      if (!is_mapped(k)) parts[k].reset();
    }
    Held held;
    if (site_) {
      SiteMap& map = site_->map;
      parts.resize(count_ + map.keyframes.size());
      if (site_->may_move) {
        std::fill(parts.begin() + count_, parts.end(), 0);
      } else {
        held = {count_, !map.is_cloud};
        for (const std::size_t k : views_beside_path()) parts[count_ + k] = 0;
      }
      std::ranges::move(std::exchange(map.keyframes, {}), std::back_inserter(journey_.keyframes));
    }
    return {journey_.keyframes, std::move(parts), problem_.variables, problem_.graph, held};
  }

  /// A cloud's cubes take their voxel size from the recording.
  std::vector<std::size_t> views_beside_path() {
    SiteMap& map = site_->map;
    const std::vector<std::size_t> views = distinct_views(map);
    std::map<std::size_t, double> distances_m;
    for (const Place& place : stretches()) {
      const Eigen::Vector3d position_m =
          problem_.graph.pose(problem_.variables[place.anchor()]).translation();
      const double voxel_m = journey_.keyframes[place.anchor()].odometry.voxel_size_m;
      for (const std::size_t k : keyframes_near(map, views, position_m, voxel_m)) {
        const double distance_m = (map.poses[k].translation() - position_m).norm();
        double& least_m = distances_m.try_emplace(k, distance_m).first->second;
        least_m = std::min(least_m, distance_m);
        if (map.is_cloud && least_m == distance_m) map.keyframes[k].odometry.voxel_size_m = voxel_m;
      }
    }
    std::vector<std::size_t> beside;
    beside.reserve(distances_m.size());
    for (const auto& [k, distance_m] : distances_m) beside.push_back(k);
    return beside;
  }

  void deskew_keyframes() {
    std::vector<bool> is_trusted;
    for (const std::size_t k : keyframes_of_scans(journey_)) {
      is_trusted.push_back(hindsight_.standings[k].tracking == Tracking::kGood);
    }
    const std::vector<Pose> poses = poses_of_scans(journey_, problem_.poses());
    const std::vector<Vector6d> before =
        std::exchange(rate_changes_, rate_changes(journey_, poses, is_trusted));
    for_each_index(count_, [&](std::size_t k) {
      const std::size_t scan = journey_.scan_of[k];
      deskew_again(rate_changes_[scan] - before[scan], journey_.keyframes[k].points);
    });
  }

  /// Only the part that gives the frame counts.
  Vertical vertical_by(std::span<const Eigen::MatrixXd> covariances) const {
    const std::vector<Pose> poses = problem_.poses();
    std::vector<Place> places = stretches();
    std::erase_if(places, [part = main_part(), this](const Place& place) {
      return place.is_end || parts_[place.anchor()] != part;
    });
    return find_vertical(journey_.keyframes, std::span(poses).first(count_), path(), places,
                         problem_.vertical(covariances), checkpoint_);
  }

  Vertical vertical_now() const {
    return vertical_by(problem_.gravity_m_s2 ? problem_.graph.covariances()
                                             : std::vector<Eigen::MatrixXd>());
  }

  int main_part() const { return site_ ? 0 : largest_of(parts_); }

  GraphView view(const Vertical& vertical) {
    nodes_.clear();
    for (std::size_t k = 0; k < count_; ++k) {
      nodes_.push_back({problem_.variables[k], journey_.keyframes[k].odometry.time_ns,
                        journey_.scan_of[k], parts_[k]});
    }
    return {problem_.graph,
            nodes_,
            journey_.scans,
            problem_.gravity_m_s2,
            vertical.is_known() ? std::optional(vertical) : std::nullopt,
            site_ ? std::optional(site_->map.frame) : std::nullopt,
            checkpoint_};
  }

  void choose_frame(const SiteTask& task, std::span<const Eigen::MatrixXd> covariances) {
    Frame& frame = result_.frame;
    Vertical& vertical = result_.vertical;
    frame = site_ ? site_->map.frame : Frame{journey_.scans.front().T_world_lidar};
    if (site_) vertical = site_->map.vertical;
    if ((task.level || task.keeps_map) && !vertical.is_known()) vertical = vertical_by(covariances);
    if (const std::optional<Frame> aided =
            aid_ != nullptr ? aid_->frame(view(vertical)) : std::nullopt) {
      frame = *aided;
      vertical = {frame.T_world_graph.linear().row(2), 0, Vertical::Source::kFrame};
    }
    if (!task.level || !vertical.is_known()) return;
    const Eigen::Matrix3d turn = places::levelling(frame.T_world_graph.linear() * vertical.up);
    // About the graph's origin, as the world's may be far away.
    frame.T_world_graph.linear() = turn * frame.T_world_graph.linear();
    result_.levelled_by_rad = so3::log(turn).norm();
  }

  void describe_scans(std::span<const Eigen::MatrixXd> covariances) {
    result_.closures = closures_;
    for (std::vector<Closure>* list :
         {&result_.closures.accepted, &result_.closures.contradicted}) {
      for (Closure& closure : *list) {
        closure.earlier = journey_.scan_of[closure.earlier];
        closure.later = journey_.scan_of[closure.later];
      }
    }
    std::vector<bool> is_in_map(count_);
    for (const Tie& tie : site_ ? std::span(site_->found.ties) : std::span<Tie>()) {
      if (!tie.holds) continue;
      result_.search.overlaps.push_back(tie.closure.overlap);
      for (const std::size_t k : tie.on_map) is_in_map[k] = is_mapped(k);
    }
    const Pose& T_world_graph = result_.frame.T_world_graph;
    const std::vector<Pose> poses = poses_of_scans(journey_, problem_.poses());
    const Matrix6d turn = along_axes(T_world_graph.linear());
    result_.scans.reserve(poses.size());
    for (const std::size_t k : keyframes_of_scans(journey_)) {
      const std::size_t scan = result_.scans.size();
      const Pose T_world_points = T_world_graph * poses[scan];
      const double middle_s = journey_.scans[scan].sweep.middle_s;
      const Vector6d& late_rates = journey_.scans[scan].late_rates;
      const Vector6d to_stamp = -middle_s * rate_changes_[scan];
      const Matrix6d covariance =
          turn * Matrix6d(covariances[problem_.variables[k].index]) * turn.transpose();
      Standing standing = hindsight_.standings[k];
      standing.is_placed_again = standing.is_placed_again && scan == journey_.scan_of[k];
      result_.scans.push_back({T_world_points * plus(Pose::Identity(), to_stamp),
                               T_world_points * plus(Pose::Identity(), middle_s * late_rates),
                               rate_changes_[scan] + late_rates, middle_s,
                               covariance.diagonal().cwiseAbs().cwiseSqrt(), standing, parts_[k],
                               is_in_map[k]});
    }
  }

  void keep_map(std::span<const Eigen::MatrixXd> covariances, bool is_aided) {
    std::vector<Drift> variances;
    for (std::size_t k = 0; k < count_; ++k) {
      variances.push_back(variances_of(covariances[problem_.variables[k].index]));
      if (!is_mapped(k)) journey_.keyframes[k].points = {};
    }
    SiteMap earlier;
    std::span<const Tie> ties;
    if (site_ && site_->may_move) {
      earlier = std::move(site_->map);
      ties = site_->found.ties;
      std::move(journey_.keyframes.begin() + count_, journey_.keyframes.end(),
                std::back_inserter(earlier.keyframes));
    }
    const std::vector<Pose> poses = problem_.poses();
    const bool is_anchored = is_aided || (site_ && !site_->may_move);
    result_.kept_part = is_aided ? 0 : main_part();
    SiteMap map = joined_map(std::move(earlier), ties, std::move(journey_),
                             {path(), closures_.accepted, poses, parts_, variances, is_anchored},
                             result_.kept_part);
    map.frame = result_.frame;
    map.vertical = result_.vertical;
    result_.map = std::move(map);
  }

  Journey journey_;
  std::size_t count_;  ///< Of the recording's own keyframes.
  const Checkpoint& checkpoint_;
  Aid* aid_;
  Hindsight hindsight_;
  Consensus closures_;
  std::optional<FoundMap> site_;
  PoseGraph problem_;
  Parts parts_;
  std::vector<Node> nodes_;
  std::vector<Vector6d> rate_changes_;  ///< For each scan.
  Refinement result_;
};

}  // namespace

Refinement refine(Journey journey, bool with_planes, const Checkpoint& checkpoint, Aid* aid,
                  SiteTask task) {
  if (journey.keyframes.empty()) return {};
  return BackEnd(std::move(journey), checkpoint, aid).run(with_planes, std::move(task));
}

}  // namespace rvoxel::refine
