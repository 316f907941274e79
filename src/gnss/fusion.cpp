#include "gnss/fusion.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>
#include <utility>

#include "core/time.hpp"
#include "gnss/weighing.hpp"
#include "graph/factors.hpp"

namespace rvoxel::gnss {
namespace {

// What is believed before the fixes.
constexpr double kLeverArmSigmaM = 2;
constexpr double kTimeOffsetSigmaS = 2;
constexpr double kTiltSigmaRad = 0.2;
constexpr double kPlumbSigmaRad = 1e-3;  // The local z axis is the plumb line within some km.

// The motion shows a value if it fixes it this closely, or if it is clearly not the assumed one.
// Any other value is open: it keeps the assumed one, so that the fixes' errors do not go into it.
constexpr double kShownLeverArmM = 0.05;
constexpr double kShownTimeOffsetS = 0.01;
constexpr double kShownAngleRad = 1 * kRadPerDeg;
constexpr double kClearSigmas = 3;
constexpr double kHoldingWeight = 1e4;

// A receiver on the scans' clock is not later than this.
constexpr double kLatencyS = 0.5;

// With a heading that is less sure than this, the results are not put on the Earth.
constexpr double kWorstHeadingRad = 10 * kRadPerDeg;

bool is_shown(double value, double sigma, double shown_sigma) {
  return sigma < shown_sigma || std::abs(value) > kClearSigmas * sigma;
}

}  // namespace

class Fusion::Work {
 public:
  Work(const FixLog& log, const GnssOptions& options, const refine::GraphView& view)
      : log_(log),
        options_(options),
        view_(view),
        graph_(view.graph),
        track_(view),
        placing_(place(log, options, view, track_)),
        strain_(graph_),
        receiver_{graph_.add_pose(placing_.T_local_graph),
                  graph_.add_vector(options.lever_arm_m.value_or(Eigen::Vector3d::Zero())),
                  graph_.add_vector(Eigen::VectorXd::Zero(1))},
        fixes_(placing_, options, view_, track_, receiver_, strain_) {
    outcome_.warnings = placing_.warnings;
    outcome_.has_heights = std::ranges::any_of(placing_.fixes, &Fix::has_height);
  }

  void fuse() {
    const Strain as_it_was = strain_;
    with_first_pose_free([&] { move_other_parts(placing_, view_); });
    strain_ = Strain(graph_);
    add_priors();
    fixes_.settle();
    const std::vector<Eigen::MatrixXd> covariances = graph_.covariances();
    if (!view_.map_frame) {
      judge_heading(as_it_was);
      judge_tilt(view_.gravity_m_s2 ? placing_.vertical.sigma_rad : 0);
    }
    if (fits_lever_arm_) judge_lever_arm(covariances[receiver_.lever_arm_m.index]);
    if (fits_clock_) judge_clock(std::sqrt(covariances[receiver_.time_offset_s.index](0, 0)));
    // The second time, the fixes hang on the scans of the clock offset that was kept.
    for (int round = 0; round < 2; ++round) fixes_.solve();
  }

  /// Those whose own fixes lie far enough apart to tell their heading.
  std::vector<int> placed_parts() const {
    std::map<int, Eigen::AlignedBox3d> boxes;
    for (std::size_t i = 0; i < placing_.fixes.size(); ++i) {
      const std::optional<int> part =
          track_.part_at(placing_.fixes[i].time_ns + placing_.offset_ns);
      if (part && placing_.verdicts[i] == Verdict::kUsed)
        boxes[*part].extend(placing_.fixes[i].position);
    }
    std::vector<int> parts;
    for (const auto& [part, box] : boxes) {
      if (kWorstHeadingRad * box.diagonal().norm() > kClearSigmas * fixes_.noise().typical_m[0])
        parts.push_back(part);
    }
    return parts;
  }

  refine::Frame frame() const {
    return {Eigen::Translation3d(placing_.shift_m) * graph_.pose(receiver_.T_local_graph),
            placing_.origin};
  }

  Outcome outcome() && {
    const std::vector<Residual> residuals = fixes_.residuals();
    Eigen::Array2d squares_m2 = Eigen::Array2d::Zero();
    Eigen::Array2d counts = Eigen::Array2d::Zero();
    for (std::size_t i = 0; i < residuals.size(); ++i) {
      const Eigen::Vector3d& residual_m = residuals[i].present_m;
      const Fix& fix = placing_.fixes[i];
      outcome_.fixes.push_back({fix.time_ns, scan_of(i), fix.position + placing_.shift_m,
                                residual_m, placing_.verdicts[i]});
      if (placing_.verdicts[i] != Verdict::kUsed) continue;
      squares_m2 += Eigen::Array2d(residual_m.head<2>().squaredNorm(), std::pow(residual_m.z(), 2));
      counts += Eigen::Array2d(2, fix.has_height ? 1 : 0);
    }
    outcome_.source = log_.name;
    outcome_.without_fix = log_.without_fix;
    outcome_.skipped = placing_.skipped;
    outcome_.residual_rms_m = (squares_m2 / counts.max(1)).sqrt();
    outcome_.sigmas_m = fixes_.noise().typical_m;
    outcome_.correlated_fixes = fixes_.noise().correlation;
    outcome_.lever_arm_m = graph_.vector(receiver_.lever_arm_m);
    if (outcome_.open_lever_arm_directions.size() == 3) outcome_.lever_arm_m.setZero();
    outcome_.time_offset_s = to_seconds(placing_.offset_ns);
    if (outcome_.time_offset_sigma_s)
      outcome_.time_offset_s += graph_.vector(receiver_.time_offset_s)[0];
    warn_of_fixes();
    return std::move(outcome_);
  }

 private:
  std::size_t scan_of(std::size_t fix) const {
    return track_.nearest_scan(placing_.fixes[fix].time_ns + placing_.offset_ns);
  }

  template <class Kind, class... Arguments>
  void add(Arguments&&... arguments) {
    priors_.push_back(&graph_.add<Kind>(std::forward<Arguments>(arguments)...));
  }

  /// Without a map, that pose is the one that the graph holds.
  void with_first_pose_free(const std::function<void()>& move) {
    graph_.hold(view_.nodes.front().pose, false);
    move();
    graph_.hold(view_.nodes.front().pose, !view_.map_frame);
  }

  void warn(const std::string& text) { outcome_.warnings.push_back(log_.name + ": " + text); }

  void add_priors() {
    // Control points are too few to show more than the frame.
    const bool are_many = std::cmp_greater_equal(
        std::ranges::count(placing_.verdicts, Verdict::kUsed), kFewestForNoise);
    fits_lever_arm_ = are_many && !options_.lever_arm_m;
    fits_clock_ = are_many && !options_.time_offset_s;
    if (!are_many && !options_.lever_arm_m) outcome_.open.emplace_back("lever_arm");
    if (!are_many && !options_.time_offset_s) outcome_.open.emplace_back("time_offset");
    graph_.hold(receiver_.lever_arm_m, !fits_lever_arm_);
    graph_.hold(receiver_.time_offset_s, !fits_clock_);
    graph_.hold(receiver_.T_local_graph, view_.map_frame.has_value());
    if (fits_lever_arm_) add<graph::ZeroPrior>(receiver_.lever_arm_m, kLeverArmSigmaM);
    if (fits_clock_) add<graph::ZeroPrior>(receiver_.time_offset_s, kTimeOffsetSigmaS);
    if (view_.map_frame) return;

    up_ = view_.gravity_m_s2 ? *view_.gravity_m_s2 : graph_.add_vector(placing_.vertical.up);
    if (!view_.gravity_m_s2) graph_.hold(up_);
    const bool is_plumb = (view_.gravity_m_s2 && log_.is_geodetic) || !outcome_.has_heights;
    add<VerticalFactor>(receiver_.T_local_graph, up_,
                        Eigen::Matrix2d::Identity() / (is_plumb ? kPlumbSigmaRad : kTiltSigmaRad));
    if (outcome_.has_heights) return;
    add<ZeroHeight>(receiver_.T_local_graph, view_.nodes.front().pose);
    outcome_.open.emplace_back("height");
    warn(
        "the fixes have no altitude, so heights count from the first scan; add a column "
        "'altitude'");
  }

  /// How well the fixes tell a turn of the whole path about an axis, by one part of their error.
  /// An error that wanders slowly looks like such a turn, and leaves no residual.
  double turn_sigma_rad(const Eigen::Vector3d& axis, int part) const {
    double weight = 0;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double squares = 0;
    for (const auto& [i, p_m] : used_positions()) {
      const double own = std::pow(fixes_.weights_of(i)[part == 0 ? 0 : 2], 2);
      const Eigen::Vector3d arm_m = axis.cross(Eigen::Vector3d(p_m.x(), p_m.y(), 0));
      weight += own;
      sum += own * arm_m;
      squares += own * arm_m.squaredNorm();
    }
    const double information = weight > 0 ? squares - sum.squaredNorm() / weight : 0;
    if (!(information > 1)) return std::numbers::pi;
    return std::sqrt((1 + weight * std::pow(fixes_.noise().wander_m[part], 2) / 2) / information);
  }

  /// The path's position at each used fix.
  std::vector<std::pair<std::size_t, Eigen::Vector3d>> used_positions() const {
    std::vector<std::pair<std::size_t, Eigen::Vector3d>> positions;
    const Pose T_local_graph = graph_.pose(receiver_.T_local_graph);
    for (std::size_t i = 0; i < placing_.fixes.size(); ++i) {
      if (placing_.verdicts[i] != Verdict::kUsed) continue;
      positions.emplace_back(i, T_local_graph * track_.pose_of(scan_of(i)).translation());
    }
    return positions;
  }

  void judge_heading(const Strain& as_it_was) {
    const double sigma_rad = turn_sigma_rad(Eigen::Vector3d::UnitZ(), 0);
    outcome_.heading_sigma_deg = sigma_rad / kRadPerDeg;
    if (sigma_rad < kShownAngleRad) return;
    outcome_.open.emplace_back("heading");
    warn(
        fmt::format("the heading is known only to {:.1f}°, because the path is short for fixes of "
                    "this noise; use a longer recording, or better fixes",
                    sigma_rad / kRadPerDeg));
    if (sigma_rad < kWorstHeadingRad) return;
    fixes_.remove_from_graph();
    graph_.remove(priors_);
    with_first_pose_free([&] { as_it_was.undo(); });
    throw InputError(fmt::format(
        "{}: the path is only {:.1f} m across, so fixes that fit it to {:.2g} m cannot tell its "
        "heading; use a recording that moves further, or {}",
        log_.name, 2 * track_.radius_m(), fixes_.slack() * fixes_.noise().typical_m[0],
        advice_for_misfit(log_)));
  }

  /// Along the path's greatest extent, and across it.
  std::array<Eigen::Vector3d, 2> level_axes() const {
    const auto positions = used_positions();
    Eigen::Matrix2Xd p_m(2, positions.size());
    for (Eigen::Index k = 0; k < p_m.cols(); ++k) p_m.col(k) = positions[k].second.head<2>();
    p_m.colwise() -= p_m.rowwise().mean().eval();
    const Eigen::Matrix2d axes =
        Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d>(p_m * p_m.transpose()).eigenvectors();
    return {{{axes(0, 1), axes(1, 1), 0}, {axes(0, 0), axes(1, 0), 0}}};
  }

  /// About each axis, the vertical that was known before takes over unless the fixes show the tilt.
  /// An IMU's always counts, unless fixes in metres contradict it.
  void judge_tilt(double imu_sigma_rad) {
    const bool has_imu = view_.gravity_m_s2.has_value();
    const Eigen::Vector3d assumed_up =
        graph_.pose(receiver_.T_local_graph).linear() * placing_.vertical.up;
    double worst_rad = 0;
    bool is_assumed = false;
    for (const Eigen::Vector3d& axis : level_axes()) {
      const Eigen::Vector3d across = Eigen::Vector3d::UnitZ().cross(axis);
      const double off_rad = std::abs(across.dot(assumed_up));
      const double sigma_rad = turn_sigma_rad(axis, 1);
      const bool is_askew =
          !log_.is_geodetic && off_rad > kClearSigmas * std::hypot(sigma_rad, imu_sigma_rad);
      if (has_imu && is_askew) {
        warn(fmt::format(
            "their frame is tilted by {:.1f}° against the IMU's vertical, and so are the results; "
            "give fixes whose z points up",
            std::asin(off_rad) / kRadPerDeg));
      }
      if (has_imu ? is_askew : is_shown(off_rad, sigma_rad, kShownAngleRad)) {
        worst_rad = std::max(worst_rad, sigma_rad);
        continue;
      }
      add<VerticalFactor>(receiver_.T_local_graph, up_,
                          Eigen::MatrixX2d(across.head<2>().transpose() / kPlumbSigmaRad));
      worst_rad = std::max(worst_rad, std::min(sigma_rad, imu_sigma_rad));
      is_assumed = is_assumed || !has_imu;
    }
    if (!is_assumed) outcome_.tilt_sigma_deg = worst_rad / kRadPerDeg;
    if (!is_assumed && worst_rad < kShownAngleRad) return;
    outcome_.open.emplace_back("tilt");
    const char* cause =
        outcome_.has_heights ? "the path is too straight or too short" : "they have no altitude";
    warn(is_assumed
             ? fmt::format("the fixes leave the tilt open, because {}, so up is taken from {}; use "
                           "an IMU, or a path that turns",
                           cause,
                           view_.vertical ? "the ground and the walls" : "the LiDAR's z axis")
             : fmt::format("the tilt is known only to {:.1f}°, because {}; use a path that turns",
                           worst_rad / kRadPerDeg, cause));
  }

  void judge_lever_arm(const Eigen::Matrix3d& covariance) {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> parts(covariance);
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector3d direction = parts.eigenvectors().col(k);
      if (is_shown(direction.dot(graph_.vector(receiver_.lever_arm_m)),
                   std::sqrt(parts.eigenvalues()[k]), kShownLeverArmM))
        continue;
      add<AbsentPart>(receiver_.lever_arm_m, kHoldingWeight * direction);
      outcome_.open_lever_arm_directions.push_back(direction);
    }
    outcome_.lever_arm_sigmas_m = covariance.diagonal().cwiseSqrt();
    if (!outcome_.open_lever_arm_directions.empty()) outcome_.open.emplace_back("lever_arm");
  }

  void judge_clock(double sigma_s) {
    const double found_s =
        to_seconds(placing_.offset_ns) + graph_.vector(receiver_.time_offset_s)[0];
    if (placing_.offset_ns != 0 || is_shown(found_s, sigma_s, kShownTimeOffsetS)) {
      outcome_.time_offset_sigma_s = sigma_s;
    } else {
      add<graph::ZeroPrior>(receiver_.time_offset_s, 1 / kHoldingWeight / kHoldingWeight);
      outcome_.open.emplace_back("time_offset");
    }
    if (outcome_.time_offset_sigma_s && std::abs(found_s) > kLatencyS) {
      warn(fmt::format(
          "the fixes are on another clock than the scans, and fit the path once {:.2f} ± {:.2f} s "
          "are added, which was done; set gnss.time_offset_s if you know it better",
          found_s, sigma_s));
    } else if (sigma_s > kLatencyS || !placing_.shows_clock) {
      warn(
          "the motion is too even to show whether the fixes are on the scans' clock, and an offset "
          "would shift the results along the path; set gnss.time_offset_s, to 0 if there is none");
    }
  }

  void warn_of_fixes() {
    constexpr std::size_t kFixesPerHarmlessReject = 50;
    const std::size_t all = placing_.fixes.size();
    const std::size_t rejected = all - std::ranges::count(placing_.verdicts, Verdict::kUsed);
    if (rejected * kFixesPerHarmlessReject > all) {
      warn(fmt::format("{} of {} fixes are rejected; georeference.json lists them", rejected, all));
    }
    if (const std::optional<double> factor = fixes_.noise().misstated_factor) {
      warn(
          fmt::format("the fixes lie {:.3g} times as far from the path as their stated deviation, "
                      "so the measured one is used",
                      *factor));
    }
    if (fixes_.slack() > 1) {
      warn(fmt::format(
          "the fixes contradict the scans, and count as {:g} times less exact so as not "
          "to tear the map; {}",
          fixes_.slack(), advice_for_misfit(log_)));
    }
  }

  const FixLog& log_;
  const GnssOptions& options_;
  const refine::GraphView view_;
  graph::Graph& graph_;
  Track track_;
  Placing placing_;
  Strain strain_;
  Receiver receiver_;
  WeighedFixes fixes_;
  graph::VectorVariable up_;  ///< Or down, which is the same to a `VerticalFactor`.
  bool fits_lever_arm_ = false;
  bool fits_clock_ = false;
  std::vector<const graph::Factor*> priors_;
  Outcome outcome_;
};

Fusion::Fusion(FixLog log, GnssOptions options)
    : log_(std::move(log)), options_(std::move(options)) {
  require_fit_to_try(log_, options_);
}

Fusion::~Fusion() = default;

std::vector<int> Fusion::add_factors(const refine::GraphView& view) {
  try {
    work_ = std::make_unique<Work>(log_, options_, view);
    work_->fuse();
    return work_->placed_parts();
  } catch (const InputError&) {
    refusal_ = std::current_exception();
    work_.reset();
    return {};
  }
}

std::optional<refine::Frame> Fusion::frame(const refine::GraphView& /*view*/) {
  if (!work_) return std::nullopt;
  refine::Frame frame = work_->frame();
  outcome_ = std::move(*work_).outcome();
  work_.reset();
  return frame;
}

}  // namespace rvoxel::gnss
