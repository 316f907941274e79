#pragma once

#include <deque>
#include <exception>
#include <memory>
#include <optional>

#include "io/stream/findings.hpp"
#include "io/stream/recording.hpp"

namespace rvoxel::io {

/// Some drivers publish a spinning LiDAR's points in pieces of less than a turn. Such a stream is
/// cut anew into whole turns. Any other stream passes through unchanged.
class ScanJoiner : public ScanStream {
 public:
  ScanJoiner(std::unique_ptr<ScanStream> pieces, Findings& findings)
      : pieces_(std::move(pieces)), findings_(findings) {}

  bool next(Scan& scan) override;
  bool skip() override { return pieces_->skip(); }
  double skips_per_scan() const override {
    return pieces_->skips_per_scan() / (spin_ ? spin_->piece_turns : 1);
  }
  std::optional<Trajectory> ground_truth() const override { return pieces_->ground_truth(); }

 private:
  /// How the pieces follow each other.
  struct Spin {
    double direction = 1;  ///< Counterclockwise seen from above, or -1.
    double piece_s = 0;
    double piece_turns = 0;
  };

  void look_at_first_pieces();
  bool next_piece(Scan& piece);
  void add(const Scan& piece);
  void append(const Scan& piece, std::size_t point, double piece_start_turns);
  void finish_turn(double covered_turns);

  std::unique_ptr<ScanStream> pieces_;
  Findings& findings_;
  bool has_looked_ = false;
  std::deque<Scan> looked_at_;
  std::exception_ptr error_;  ///< Met while looking ahead, and thrown in its turn.
  std::optional<Spin> spin_;

  // Angles are in turns along the spin. Those of pieces count from where `growing_` began.
  std::optional<TimeNs> last_piece_ns_;
  double last_start_azimuth_ = 0;
  double last_start_ = 0;
  double last_end_ = 0;
  Scan growing_;
  bool has_times_ = false;  ///< Whether any piece of `growing_` had point times.
  std::deque<Scan> finished_;
};

}  // namespace rvoxel::io
