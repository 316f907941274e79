#include "clouds/moving_points.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <optional>

#include "clouds/range_image.hpp"
#include "core/time.hpp"

namespace rvoxel::clouds {
namespace {

/// A scan is a witness if it was taken this far, or this long, after the last one.
constexpr double kWitnessStepM = 1;
constexpr double kWitnessStepS = 0.5;
/// The places in a tile of the world are held against the same few witnesses, from around it.
constexpr double kTileM = 4;
constexpr double kWitnessReachM = 40;
constexpr std::size_t kWitnessesPerTile = 24;
constexpr std::size_t kImageBudgetBytes = std::size_t{128} << 20;
/// A scan's points in such a cell share one verdict.
constexpr double kVerdictCellM = 0.1;
/// One witness alone may have a wrong pose.
constexpr int kFewestFreeVotes = 2;
/// A place goes with its neighbours, in three such cells each way, if this share of them goes. The
/// cells are high along the sensor's axis, so that they reach from one ring to the next.
constexpr double kNeighbourCellM = 0.4;
constexpr double kNeighbourCellHeightM = 0.8;
constexpr double kFreeNeighbourShare = 0.25;
/// Whatever carries the sensor lies within this range.
constexpr double kCarrierRangeM = 3;

CellKey key_of(const Eigen::Vector3d& p_m, double cell_m) {
  const Eigen::Array<std::int64_t, 3, 1> cell = (p_m / cell_m).array().floor().cast<std::int64_t>();
  return cell_key(cell[0], cell[1], cell[2]);
}

/// The scans that others are held against. It keeps the images of those that were needed lately.
class Witnesses {
 public:
  Witnesses(std::span<const StampedPose> scans, const MovingPoints::Loader& load) : load_(load) {
    for (std::size_t i = 0; i < scans.size(); ++i) {
      if (!all_.empty()) {
        const StampedPose& last = scans[all_.back().scan];
        if ((scans[i].pose.translation() - last.pose.translation()).norm() < kWitnessStepM &&
            std::abs(to_seconds(scans[i].time_ns - last.time_ns)) < kWitnessStepS) {
          continue;
        }
      }
      all_.push_back({i, scans[i].pose.translation(), scans[i].pose.inverse()});
    }
  }

  /// The number of a place's list of witnesses, which `prepare` then makes ready.
  std::size_t list_for(const Eigen::Vector3d& p_m) {
    std::size_t& number = tiles_[key_of(p_m, kTileM)];
    if (number == 0) {
      lists_.push_back({chosen_for(((p_m / kTileM).array().floor() + 0.5) * kTileM)});
      number = lists_.size();
    }
    List& list = lists_[number - 1];
    if (std::exchange(list.round, round_) != round_) {
      for (const std::uint32_t w : list.witnesses) all_[w].round = round_;
    }
    return number - 1;
  }

  void prepare() {
    std::vector<Witness*> lacking;
    for (Witness& witness : all_) {
      if (witness.round == round_ && !witness.image) lacking.push_back(&witness);
    }
    tbb::parallel_for(std::size_t{0}, lacking.size(),
                      [&](std::size_t i) { lacking[i]->image.emplace(load_(lacking[i]->scan)); });
    ready_.insert(ready_.end(), lacking.begin(), lacking.end());
    std::ranges::sort(ready_, std::greater(), &Witness::round);
    std::size_t bytes = 0;
    std::erase_if(ready_, [&](Witness* witness) {
      bytes += witness->image ? witness->image->bytes() : 0;
      if (bytes > kImageBudgetBytes && witness->round != round_) witness->image.reset();
      return !witness->image;
    });
    ++round_;
  }

  bool see_through(const Eigen::Vector3d& p_m, std::size_t list) const {
    int free = 0;
    int occupied = 0;
    for (const std::uint32_t w : lists_[list].witnesses) {
      const Witness& witness = all_[w];
      if (!witness.image) continue;
      const auto evidence = witness.image->evidence_at((witness.T_lidar_world * p_m).cast<float>());
      free += evidence == RangeImage::Evidence::kFree ? 1 : 0;
      occupied += evidence == RangeImage::Evidence::kOccupied ? 1 : 0;
    }
    return free >= kFewestFreeVotes && free > occupied;
  }

 private:
  struct Witness {
    std::size_t scan = 0;
    Eigen::Vector3d position_m;
    Pose T_lidar_world;
    std::optional<RangeImage> image = {};
    std::size_t round = 0;  ///< In which it was last needed.
  };
  struct List {
    std::vector<std::uint32_t> witnesses;
    std::size_t round = 0;
  };

  /// The near ones see best, and around the fewest corners. But they may all have the place below
  /// their lowest ray, or see one thing that lingers. So the choice thins out with distance.
  std::vector<std::uint32_t> chosen_for(const Eigen::Vector3d& centre_m) const {
    std::vector<std::pair<double, std::uint32_t>> near;
    for (std::uint32_t w = 0; w < all_.size(); ++w) {
      const double distance_m = (all_[w].position_m - centre_m).norm();
      if (distance_m < kWitnessReachM) near.emplace_back(distance_m, w);
    }
    std::ranges::sort(near);
    std::vector<std::uint32_t> chosen(std::min(near.size(), kWitnessesPerTile));
    const std::size_t count = chosen.size();
    for (std::size_t k = 0; k < count; ++k) {
      chosen[k] = near[k + (near.size() - count) * k * k / (count * count)].second;
    }
    return chosen;
  }

  const MovingPoints::Loader& load_;
  std::vector<Witness> all_;
  std::vector<Witness*> ready_;
  CellHash<std::size_t> tiles_;  ///< Each tile's list, counted from 1.
  std::vector<List> lists_;
  std::size_t round_ = 1;
};

struct Probe {
  Eigen::Vector3d p_m;
  Eigen::Array3d in_lidar_m;
  std::size_t list = 0;
  bool is_free = false;
};

/// No ray passes a car's wheels without meeting the road just behind them. So a scan's places also
/// go where many of those around them do.
void spread_verdicts(std::vector<Probe>& places) {
  struct Count {
    int all = 0;
    int free = 0;
  };
  const Eigen::Array3d cell_m(kNeighbourCellM, kNeighbourCellM, kNeighbourCellHeightM);
  const auto key_at = [&](const Probe& place, int x = 0, int y = 0, int z = 0) {
    return key_of(place.in_lidar_m / cell_m + Eigen::Array3d(x, y, z), 1);
  };
  const auto for_cells_around = [&](const Probe& place, const auto& visit) {
    for (int i = 0; i < 27; ++i) visit(key_at(place, i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1));
  };
  CellHash<int> own;
  CellHash<Count> around;
  for (const Probe& place : places) {
    ++own[key_at(place)];
    if (place.is_free) for_cells_around(place, [&](CellKey key) { ++around[key].free; });
  }
  for (Probe& place : places) {
    const CellKey key = key_at(place);
    if (around.find(key).free == 0) continue;
    Count& count = around[key];
    if (count.all == 0)
      for_cells_around(place, [&](CellKey other) { count.all += own.find(other); });
    place.is_free = place.is_free || count.free > kFreeNeighbourShare * count.all;
  }
}

std::vector<bool> judge(std::span<const ScanPoint> points, const Pose& T_world_lidar,
                        Witnesses& witnesses) {
  std::vector<Probe> places;
  CellHash<std::uint32_t> cells;  // Each cell's place, counted from 1.
  std::vector<std::uint32_t> place_of;
  place_of.reserve(points.size());
  for (const ScanPoint& point : points) {
    const Eigen::Vector3d p_m = T_world_lidar * point.p_m();
    std::uint32_t& number = cells[key_of(p_m, kVerdictCellM)];
    if (number == 0) {
      places.push_back({p_m, point.p_m(), witnesses.list_for(p_m)});
      number = static_cast<std::uint32_t>(places.size());
    }
    place_of.push_back(number - 1);
  }
  witnesses.prepare();
  tbb::parallel_for(std::size_t{0}, places.size(), [&](std::size_t i) {
    places[i].is_free = witnesses.see_through(places[i].p_m, places[i].list);
  });
  spread_verdicts(places);
  std::vector<bool> is_moving(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) is_moving[i] = places[place_of[i]].is_free;
  return is_moving;
}

bool may_be_carrier(const ScanPoint& point) {
  return point.p_m().norm() < kCarrierRangeM;
}

}  // namespace

MovingPoints::MovingPoints(std::span<const StampedPose> scans, const Loader& load,
                           const std::function<void()>& checkpoint) {
  Witnesses witnesses(scans, load);
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    checkpoint();
    const std::vector<ScanPoint> points = load(scan);
    const std::vector<bool>& is_moving =
        is_moving_.emplace_back(judge(points, scans[scan].pose, witnesses));
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!may_be_carrier(points[i])) continue;
      Tally& tally = around_sensor_[key_of(points[i].p_m(), kVerdictCellM)];
      ++(is_moving[i] ? tally.moving : tally.still);
    }
  }
}

// Where most of what lay beside the sensor has moved, it is the carrier, also while that stands.
void MovingPoints::remove_from(std::size_t scan, std::vector<ScanPoint>& points) const {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Tally tally = may_be_carrier(points[i])
                            ? around_sensor_.find(key_of(points[i].p_m(), kVerdictCellM))
                            : Tally();
    if (!is_moving_[scan][i] && tally.moving <= tally.still) points[kept++] = points[i];
  }
  points.resize(kept);
}

}  // namespace rvoxel::clouds
