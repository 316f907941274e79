#include "io/stream/scan_joiner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/time.hpp"
#include "io/cloud/packed_cloud.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

constexpr std::size_t kPiecesToJudge = 5;
constexpr double kMostTurnsOfAPiece = 0.9;
/// How far a piece may begin from the end of the one before: beams differ in azimuth, and some
/// directions give no return.
constexpr double kLargestGapTurns = 20.0 / 360;

double fraction_of(double turns) {
  return turns - std::floor(turns);
}

double azimuth_turns(const Point& p, double direction) {
  return fraction_of(direction * std::atan2(p.y, p.x) / (2 * std::numbers::pi));
}

/// The azimuths that a scan covers: all but its widest gap.
struct Arc {
  double start = 0;
  double length = 0;

  /// How far past the start an azimuth lies; a little below zero just before it.
  double place_of(double azimuth) const {
    const double margin = (1 - length) / 2;
    return fraction_of(azimuth - start + margin) - margin;
  }
};

/// A sample's step. It is odd, and so passes through all beams of a column.
std::size_t sampling_step(const Scan& scan) {
  return (scan.points.size() / 3000) | 1;
}

std::optional<Arc> arc_of(const Scan& scan, double direction) {
  std::vector<double> azimuths;
  for (std::size_t i = 0; i < scan.points.size(); i += sampling_step(scan)) {
    if (has_return(scan.points[i])) azimuths.push_back(azimuth_turns(scan.points[i], direction));
  }
  if (azimuths.empty()) return std::nullopt;
  std::ranges::sort(azimuths);
  Arc arc = {azimuths.front(), azimuths.back() - azimuths.front()};
  for (std::size_t i = 1; i < azimuths.size(); ++i) {
    const double rest = 1 - (azimuths[i] - azimuths[i - 1]);
    if (rest < arc.length) arc = {azimuths[i], rest};
  }
  return arc;
}

bool is_partial(const Scan& scan) {
  constexpr std::size_t kFewestPoints = 50;
  if (scan.points.size() < kFewestPoints) return false;
  const std::optional<Arc> arc = arc_of(scan, 1);
  return arc && arc->length < kMostTurnsOfAPiece;
}

/// Whether the azimuth grows with the points' times, or without times with their order.
double direction_of(const Scan& piece) {
  const Arc arc = arc_of(piece, 1).value();
  double count = 0;
  double places = 0;
  double times = 0;
  double products = 0;
  for (std::size_t i = 0; i < piece.points.size(); i += sampling_step(piece)) {
    if (!has_return(piece.points[i])) continue;
    const double place = arc.place_of(azimuth_turns(piece.points[i], 1));
    const double time =
        piece.point_times_s.empty() ? static_cast<double>(i) : piece.point_times_s[i];
    ++count;
    places += place;
    times += time;
    products += place * time;
  }
  return count * products >= places * times ? 1 : -1;
}

/// A LiDAR with a narrow view covers the same arc each time. Pieces go on where the last ended.
bool continues(const Arc& before, const Arc& after) {
  const double gap_turns = std::remainder(after.start - before.start - before.length, 1.0);
  return std::abs(gap_turns) < std::min(kLargestGapTurns, before.length / 2);
}

}  // namespace

void ScanJoiner::look_at_first_pieces() {
  has_looked_ = true;
  try {
    for (Scan piece; looked_at_.size() < kPiecesToJudge; piece = {}) {
      if (!pieces_->next(piece)) return;
      if (!is_partial(looked_at_.emplace_back(std::move(piece)))) return;
    }
  } catch (const InputError&) {
    error_ = std::current_exception();
    return;
  }
  Spin spin = {.direction = direction_of(looked_at_[1])};
  // The first piece may be a sliver, so the averages leave it out.
  constexpr double kSteps = kPiecesToJudge - 2;
  for (std::size_t i = 2; i < kPiecesToJudge; ++i) {
    const Arc before = arc_of(looked_at_[i - 1], spin.direction).value();
    const Arc after = arc_of(looked_at_[i], spin.direction).value();
    const double interval_s = to_seconds(looked_at_[i].time_ns - looked_at_[i - 1].time_ns);
    if (!continues(before, after) || interval_s <= 0 || interval_s > 1) return;
    spin.piece_turns += fraction_of(after.start - before.start) / kSteps;
    spin.piece_s += interval_s / kSteps;
  }
  constexpr double kLeastTurnsOfAPiece = 1e-4;
  if (spin.piece_turns < kLeastTurnsOfAPiece) return;
  spin_ = spin;
  findings_.note(fmt::format(
      "partial scans: each cloud holds {:.0f}° of a turn, so they are joined into whole scans "
      "(input.join_partial_scans)",
      360 * spin.piece_turns));
}

bool ScanJoiner::next_piece(Scan& piece) {
  if (looked_at_.empty()) {
    if (error_) std::rethrow_exception(error_);
    return pieces_->next(piece);
  }
  piece = std::move(looked_at_.front());
  looked_at_.pop_front();
  return true;
}

bool ScanJoiner::next(Scan& scan) {
  if (!has_looked_) look_at_first_pieces();
  if (!spin_) return next_piece(scan);
  while (finished_.empty() && next_piece(scan)) add(scan);
  if (finished_.empty()) finish_turn(last_end_);
  if (finished_.empty()) return false;
  scan = std::move(finished_.front());
  finished_.pop_front();
  return true;
}

void ScanJoiner::add(const Scan& piece) {
  const Spin& spin = spin_.value();
  const std::optional<Arc> arc = arc_of(piece, spin.direction);
  if (!arc) return;

  // The azimuth tells the step from the last piece but for whole turns, and the stamps tell those.
  const double elapsed_turns =
      to_seconds(piece.time_ns - last_piece_ns_.value_or(0)) / spin.piece_s * spin.piece_turns;
  double start = last_start_ + elapsed_turns +
                 std::remainder(arc->start - last_start_azimuth_ - elapsed_turns, 1.0);
  const bool is_full = growing_.points.size() + piece.points.size() > kMaxScanPoints;
  if (!last_piece_ns_ || elapsed_turns <= 0 || start >= 2 || is_full) {
    finish_turn(last_end_);
    start = 0;
  }

  std::vector<std::size_t> of_next_turn;
  for (std::size_t i = 0; i < piece.points.size(); ++i) {
    if (!has_return(piece.points[i])) continue;
    if (start + arc->place_of(azimuth_turns(piece.points[i], spin.direction)) < 1) {
      append(piece, i, start);
    } else {
      of_next_turn.push_back(i);
    }
  }
  if (!of_next_turn.empty()) {
    finish_turn(1);
    start -= 1;
    for (const std::size_t i : of_next_turn) append(piece, i, start);
  }
  last_piece_ns_ = piece.time_ns;
  last_start_azimuth_ = arc->start;
  last_start_ = start;
  last_end_ = start + arc->length;
}

// A scan without point times is stamped as its first piece would be, had that begun with it.
void ScanJoiner::append(const Scan& piece, std::size_t point, double piece_start_turns) {
  const bool is_timed = !piece.point_times_s.empty();
  if (growing_.points.empty()) {
    const double lead_s = is_timed ? 0 : piece_start_turns / spin_->piece_turns * spin_->piece_s;
    growing_.time_ns = piece.time_ns - to_nanoseconds(lead_s);
  }
  growing_.points.push_back(piece.points[point]);
  growing_.point_times_s.push_back(
      static_cast<float>(to_seconds(piece.time_ns - growing_.time_ns)) +
      (is_timed ? piece.point_times_s[point] : 0));
  has_times_ = has_times_ || is_timed;
}

void ScanJoiner::finish_turn(double covered_turns) {
  Scan whole = std::exchange(growing_, {});
  const bool is_timed = std::exchange(has_times_, false);
  if (whole.points.empty() || covered_turns < 0.5) return;
  if (is_timed) {
    const float last_s = std::ranges::max(whole.point_times_s);
    for (float& time_s : whole.point_times_s) time_s -= last_s;
    whole.time_ns += 1000 * std::llround(1e6 * last_s);
  } else {
    whole.point_times_s.clear();
  }
  finished_.push_back(std::move(whole));
}

}  // namespace rvoxel::io
