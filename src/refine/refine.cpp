#include "refine/refine.hpp"

#include <algorithm>
#include <utility>

#include "places/footprint.hpp"
#include "refine/adjustment/adjustment.hpp"
#include "refine/deskew.hpp"
#include "refine/inertial_factors.hpp"
#include "refine/solution.hpp"
#include "refine/vertical.hpp"

namespace rvoxel::refine {
namespace {

class BackEnd : Solution {
 public:
  BackEnd(Solution start, const Checkpoint& checkpoint, Aid* aid)
      : Solution(std::move(start)), checkpoint_(checkpoint), aid_(aid) {}

  Refinement run(bool with_planes, SiteTask task) && {
    Localisation found = search_map(task);
    if (close_loops(task.extends_map ? std::span<Tie>() : found.ties)) found = search_map(task);
    if (task.map) enter_map({std::move(*task.map), std::move(found), task.extends_map});
    problem = solve_graph(journey, hindsight.path, closures, site, checkpoint_);
    if (site && std::ranges::none_of(ties(), &Tie::holds)) {
      site.reset();
      problem = solve_graph(journey, hindsight.path, closures, site, checkpoint_);
    }
    number_parts();
    const std::vector<int> aided_parts =
        aid_ != nullptr ? aid_->add_factors(view(vertical_now())) : std::vector<int>();

    Adjustment adjustment = make_adjustment();
    rate_changes.assign(journey.scans.size(), Vector6d::Zero());
    const int first = site && !site->may_move ? 1 : 0;  // A fixed map need not be drawn together.
    for (int pass = first; pass < Adjustment::kPasses; ++pass) {
      if (pass == first || pass + 1 == Adjustment::kPasses) deskew_keyframes();
      adjustment.run_pass(pass, checkpoint_);
    }
    const std::vector<Eigen::MatrixXd> covariances = problem.graph.covariances();
    choose_frame(task);
    if (with_planes) result_.planes = adjustment.planes(result_.frame.T_world_graph, checkpoint_);
    number_parts(aided_parts);
    describe(covariances);
    if (task.keeps_map && (site || !task.map)) keep_map(covariances, !aided_parts.empty());
    return std::move(result_);
  }

 private:
  Localisation search_map(const SiteTask& task) const {
    constexpr std::size_t kPlacesForRoughVertical = 8;
    if (!task.map) return {};
    const Path& path = hindsight.path;
    const Vertical vertical = find_vertical(journey.keyframes, path.poses(), path,
                                            even_sample(places(), kPlacesForRoughVertical),
                                            rough_vertical(journey, path.poses()), checkpoint_);
    return localise(journey.keyframes, path, places(), vertical, *task.map, task.hint, checkpoint_);
  }

  /// A place that was recognised against the path's word may show a slip that nothing else did. So
  /// the loop is tracked again, and that result is kept if it lets more closures hold. Returns
  /// whether it was. A place that is tied to a fixed map needs no closure.
  bool close_loops(std::span<const Tie> fixed) {
    std::vector<bool> is_settled(own_keyframes());
    for (const Tie& tie : fixed) {
      for (const std::size_t k : tie.on_map) is_settled[k] = true;
    }
    const std::vector<Closure> found =
        find_closures(journey.keyframes, hindsight.path, places(), is_settled, checkpoint_);
    closures = find_consensus(hindsight.path, found);
    const std::vector<Closure> open = closures.unexplained();
    if (open.empty()) return false;
    std::vector<bool> is_contradicted(own_keyframes());
    for (const Closure& closure : open) {
      for (std::size_t k = closure.earlier + 1; k <= closure.later; ++k) is_contradicted[k] = true;
    }
    Hindsight again = look_back(journey, is_contradicted, checkpoint_);
    Consensus consensus = find_consensus(again.path, found);
    if (consensus.accepted.size() <= closures.accepted.size()) return false;
    hindsight = std::move(again);
    closures = std::move(consensus);
    return true;
  }

  /// With those that hang on them.
  std::vector<std::size_t> scans_of(std::span<const std::size_t> keyframes) const {
    std::vector<std::size_t> scans;
    for (const std::size_t k : keyframes) {
      for (std::size_t i = k == 0 ? 0 : journey.scan_of[k - 1] + 1; i <= journey.scan_of[k]; ++i)
        scans.push_back(i);
    }
    std::ranges::sort(scans);
    return scans;
  }

  void enter_map(FoundMap map) {
    const Localisation& found = map.found;
    result_.search = found;
    for (const auto [before, after] : found.slips) {
      for (std::size_t k = found.ties[before].closure.later + 1;
           k < found.ties[after].closure.later; ++k) {
        hindsight.standings[k] = {Tracking::kDegraded, Doubt::kAmbiguous};
      }
    }
    if (!found.ties.empty()) site = std::move(map);
  }

  Adjustment make_adjustment() {
    const std::size_t count = own_keyframes();
    std::vector<std::optional<int>> adjusted(problem.variables.size());
    for (std::size_t k = 0; k < count; ++k) adjusted[k] = is_mapped(k) ? parts[k] : std::nullopt;
    Held held;
    if (site) {
      SiteMap& map = site->map;
      if (site->may_move) {
        std::fill(adjusted.begin() + count, adjusted.end(), 0);
      } else {
        held = {count, !map.is_cloud};
        for (const auto& [k, voxel_m] :
             views_beside(map, places(), journey.keyframes, problem.poses())) {
          adjusted[count + k] = 0;
          if (map.is_cloud) map.keyframes[k].odometry.voxel_size_m = voxel_m;
        }
      }
      std::ranges::move(std::exchange(map.keyframes, {}), std::back_inserter(journey.keyframes));
    }
    return {journey.keyframes, std::move(adjusted), problem.variables, problem.graph, held};
  }

  void deskew_keyframes() {
    std::vector<bool> is_trusted;
    for (const std::size_t k : keyframes_of_scans()) {
      is_trusted.push_back(hindsight.standings[k].tracking == Tracking::kGood);
    }
    const std::vector<Vector6d> before =
        std::exchange(rate_changes, lacking_rates(journey, poses_of_scans(), is_trusted));
    for_each_index(own_keyframes(), [&](std::size_t k) {
      const std::size_t scan = journey.scan_of[k];
      deskew_again(rate_changes[scan] - before[scan], journey.keyframes[k].points);
    });
  }

  /// Only the part that gives the frame counts.
  Vertical vertical_now() const {
    constexpr std::size_t kMostPlaces = 40;
    const std::vector<Pose> poses = problem.poses();
    std::vector<Place> counted = places();
    std::erase_if(counted, [part = main_part(), this](const Place& place) {
      return place.is_end || parts[place.anchor()] != part;
    });
    return find_vertical(journey.keyframes, std::span(poses).first(own_keyframes()), hindsight.path,
                         even_sample(counted, kMostPlaces), problem.vertical(), checkpoint_);
  }

  GraphView view(const Vertical& vertical) {
    nodes_.clear();
    for (std::size_t k = 0; k < own_keyframes(); ++k) {
      nodes_.push_back({problem.variables[k], journey.scan_of[k], parts[k]});
    }
    return {problem.graph,
            nodes_,
            journey.scans,
            problem.gravity_m_s2,
            vertical.is_known() ? std::optional(vertical) : std::nullopt,
            site ? std::optional(site->map.frame) : std::nullopt,
            checkpoint_,
            main_part()};
  }

  void choose_frame(const SiteTask& task) {
    Frame& frame = result_.frame;
    Vertical& vertical = result_.vertical;
    frame = site ? site->map.frame : Frame{journey.scans.front().T_world_lidar};
    if (site) vertical = site->map.vertical;
    if (const std::optional<Frame> aided = aid_ != nullptr ? aid_->frame() : std::nullopt) {
      frame = *aided;
      vertical = {frame.T_world_graph.linear().row(2), 0, Vertical::Source::kFrame};
    }
    if ((task.level || task.keeps_map) && !vertical.is_known()) vertical = vertical_now();
    if (!task.level || !vertical.is_known()) return;
    const Eigen::Matrix3d turn = places::levelling(frame.T_world_graph.linear() * vertical.up);
    // About the graph's origin, as the world's may be far away.
    frame.T_world_graph.linear() = turn * frame.T_world_graph.linear();
    result_.levelled_by_rad = so3::log(turn).norm();
  }

  void describe(std::span<const Eigen::MatrixXd> covariances) {
    result_.scans = final_scans(result_.frame.T_world_graph, covariances);
    result_.keyframes = own_keyframes();
    result_.closures = closures;
    for (auto* list : {&result_.closures.accepted, &result_.closures.contradicted}) {
      for (Closure& closure : *list) {
        closure.earlier = journey.scan_of[closure.earlier];
        closure.later = journey.scan_of[closure.later];
      }
    }
    Localisation& search = result_.search;
    search.conflicts = scans_of(search.conflicts);
    search.unsure = scans_of(search.unsure);
    search.ties.clear();
    std::ranges::copy_if(ties(), std::back_inserter(search.ties), &Tie::holds);
  }

  void keep_map(std::span<const Eigen::MatrixXd> covariances, bool is_aided) {
    const bool is_anchored = is_aided || (site && !site->may_move);
    result_.kept_part = is_aided ? 0 : main_part();
    SiteMap map = kept_map(*this, result_.kept_part, covariances, is_anchored);
    map.frame = result_.frame;
    map.vertical = result_.vertical;
    result_.map = std::move(map);
  }

  const Checkpoint& checkpoint_;
  Aid* aid_;
  std::vector<Node> nodes_;
  Refinement result_;
};

}  // namespace

Refinement refine(Journey journey, bool with_planes, const Checkpoint& checkpoint, Aid* aid,
                  SiteTask task) {
  if (journey.keyframes.empty()) return {};
  Hindsight hindsight = look_back(journey, std::vector<bool>(journey.keyframes.size()), checkpoint);
  return BackEnd({std::move(journey), std::move(hindsight)}, checkpoint, aid)
      .run(with_planes, std::move(task));
}

}  // namespace rvoxel::refine
