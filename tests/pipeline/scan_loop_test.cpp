#include "pipeline/scan_loop.hpp"

#include "support/refusal.hpp"
#include "support/room.hpp"

namespace rvoxel::pipeline {
namespace {

/// Four good scans, then a bad one.
class DamagedRoom : public io::Source {
 public:
  bool next(io::Frame& frame) override {
    if (reads == 4) throw InputError("scan 4 is damaged");
    frame.scan = test::room_scan(reads++);
    return true;
  }
  const io::SourceInfo& info() const override { return info_; }

  int reads = 0;

 private:
  io::SourceInfo info_;
};

/// Keeps the poses and the stamps that it is told.
class Witness : public ScanObserver {
 public:
  void on_scan(const SolvedScan& solved) override {
    EXPECT_EQ(solved.scan.time_ns, solved.record.result.time_ns);
    poses.push_back(solved.record.result.T_world_lidar);
  }
  void on_scan_in_background(const Scan& scan, const ScanResult& result) override {
    EXPECT_EQ(scan.time_ns, result.time_ns);
    background_stamps.push_back(scan.time_ns);
  }

  std::vector<Pose> poses;
  std::vector<TimeNs> background_stamps;
};

TEST(ScanLoop, GivesThePosesOfAPlainLoopAndOnlyThenTheError) {
  const OpenInput input = {std::make_unique<DamagedRoom>(), {}};
  Odometry odometry;
  Witness witness;
  ScanLoop loop(input, {}, odometry, {&witness});
  Odometry plain;
  for (int i = 0; i < 4; ++i) {
    ASSERT_TRUE(loop.next());
    EXPECT_EQ(witness.poses.at(i).matrix(),
              plain.process(test::room_scan(i)).T_world_lidar.matrix());
  }
  EXPECT_EQ(test::refusal([&] { loop.next(); }), "scan 4 is damaged");
}

TEST(ScanLoop, ReadsNothingPastTheLimit) {
  const OpenInput input = {std::make_unique<DamagedRoom>(), {}};
  Config config;
  config.run.max_scans = 2;
  Odometry odometry;
  Witness witness;
  ScanLoop loop(input, config, odometry, {&witness});
  EXPECT_TRUE(loop.next());
  EXPECT_TRUE(loop.next());
  EXPECT_FALSE(loop.next());
  EXPECT_EQ(dynamic_cast<DamagedRoom&>(*input.source).reads, 2);
  EXPECT_THAT(witness.background_stamps, testing::ElementsAre(0, test::room_scan(1).time_ns));
}

}  // namespace
}  // namespace rvoxel::pipeline
