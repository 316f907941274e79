#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/process.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {

/// Another system that happens to be perfect: it copies the camera's ground truth.
inline constexpr const char* kOracle = "--external=oracle=cp {data}/poses/{seq}.txt {output}";

/// A few simulated scans as KITTI sequence 00, and a sweep's folder, both under awkward names.
class SweepFixture : public testing::Test {
 protected:
  using Arguments = std::vector<std::string>;

  void SetUp() override {
    ASSERT_EQ(run_process({program("rvoxel_sim"), "--sensor=os16", "--scans=5", "--moving-start",
                           "--out", data_root})
                  .exit_code,
              0);
  }

  Arguments command(const Arguments& flags) const {
    Arguments all = {
        program("rvoxel_sweep"), "--dataset=kitti", "--data", data_root, "--out", sweep_folder};
    all.insert(all.end(), flags.begin(), flags.end());
    return all;
  }

  Outcome sweep(const Arguments& flags, int exit_code = 0) const {
    Outcome outcome = run_process(command(flags));
    EXPECT_EQ(outcome.exit_code, exit_code) << outcome.err;
    return outcome;
  }

  nlohmann::json runs() const {
    return nlohmann::json::parse(read_file(sweep_folder / "table.json"))["runs"];
  }

  std::filesystem::path run_file(const std::string& id, const char* name) const {
    return sweep_folder / "runs" / id / name;
  }

  static void wait_for(const std::filesystem::path& file) {
    EXPECT_TRUE(eventually([&] { return exists(file); })) << file;
  }

  TempDir scratch;
  std::filesystem::path data_root = scratch / "it's данные";
  std::filesystem::path sweep_folder = scratch / "100% $out";
};

}  // namespace rvoxel::test
