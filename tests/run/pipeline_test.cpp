#include "run/pipeline.hpp"

#include "run/room.hpp"
#include "support/refusal.hpp"

namespace rvoxel::run {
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

TEST(Pipeline, GivesThePosesOfAPlainLoopAndOnlyThenTheError) {
  DamagedRoom source;
  Odometry odometry;
  report::TopView top_view;
  Pipeline pipeline(source, odometry, top_view, 100);
  Odometry plain;
  for (int i = 0; i < 4; ++i) {
    EXPECT_EQ(pipeline.next().value().result.T_world_lidar.matrix(),
              plain.process(test::room_scan(i)).T_world_lidar.matrix());
    EXPECT_EQ(pipeline.scan().time_ns, test::room_scan(i).time_ns);
  }
  EXPECT_EQ(test::refusal([&] { pipeline.next(); }), "scan 4 is damaged");
}

TEST(Pipeline, ReadsNothingPastTheLimit) {
  DamagedRoom source;
  Odometry odometry;
  report::TopView top_view;
  Pipeline pipeline(source, odometry, top_view, 1);
  EXPECT_TRUE(pipeline.next());
  EXPECT_FALSE(pipeline.next());
  EXPECT_EQ(source.reads, 1);
  EXPECT_TRUE(top_view.image());
}

}  // namespace
}  // namespace rvoxel::run
