#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/process.hpp"
#include "support/refusal.hpp"
#include "support/room.hpp"

namespace rvoxel::test {

/// Calls `rvoxel_run` in a folder that holds eight scans in `room/`, and `truth.tum`.
class RunProgram : public testing::Test {
 protected:
  RunProgram() { write_room(folder, 8); }

  Process start(std::vector<std::string> arguments, const std::string& shell_setup = "") const {
    arguments.insert(arguments.begin(), program("rvoxel_run"));
    return Process(arguments, "cd " + quote_for_shell(folder.path().string()) + "\n" + shell_setup);
  }

  Outcome run(const std::vector<std::string>& arguments,
              const std::string& shell_setup = "") const {
    return start(arguments, shell_setup).wait();
  }

  std::string text(const std::string& name) const { return read_file(folder / name); }
  std::ptrdiff_t lines(const std::string& name) const {
    return std::ranges::count(text(name), '\n');
  }
  nlohmann::json summary(const std::string& out) const {
    return nlohmann::json::parse(text(out + "/summary.json"));
  }

  TempDir folder;
};

}  // namespace rvoxel::test
