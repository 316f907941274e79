#pragma once

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "io/ros/messages.hpp"

namespace rvoxel::io {

inline constexpr const char* kLostPackets = "packets lost on the network or by the recorder";
inline constexpr const char* kSecondReturnsNote =
    "of two returns of one shot, only the stronger is used (input.keep_later_returns)";

/// The returns of one turn of a LiDAR.
struct Turn {
  TimeNs start_ns = 0;
  TimeNs end_ns = 0;
  std::size_t firings = 0;
  std::vector<Point> points;
  std::vector<double> offsets_ns;  ///< Each point's time after `start_ns`.
};

/// Turns one LiDAR's packets into turns.
class PacketDecoder {
 public:
  virtual ~PacketDecoder() = default;

  /// Throws DamageError for a packet that it cannot use, and can then go on with the next.
  virtual void add(const Packet& packet) = 0;

  /// After the last packet.
  virtual void finish() { finish_turn(); }

  virtual double turns_per_second() const = 0;

  /// The turns that are complete and have not been taken.
  std::deque<Turn>& turns() { return turns_; }

 protected:
  Turn& growing() { return growing_; }

  /// Counts a firing into the growing turn, and returns its offset there.
  double begin_firing(TimeNs time_ns) {
    if (growing_.firings++ == 0) growing_.start_ns = growing_.end_ns = time_ns;
    growing_.end_ns = std::max(growing_.end_ns, time_ns);
    return static_cast<double>(time_ns - growing_.start_ns);
  }

  void add_point(const Point& point, double offset_ns) {
    growing_.points.push_back(point);
    growing_.offsets_ns.push_back(offset_ns);
  }

  void finish_turn() {
    if (growing_.firings == 0) return;
    const std::size_t points = turns_.emplace_back(std::exchange(growing_, {})).points.size();
    growing_.points.reserve(points + points / 8);
    growing_.offsets_ns.reserve(points + points / 8);
  }

 private:
  Turn growing_;
  std::deque<Turn> turns_;
};

}  // namespace rvoxel::io
