// Runs the odometry on a bag, or on any other recording, and prints its ATE in metres.

#include <iostream>
#include <rvoxel/pipeline/run.hpp>

int main(int argc, char** argv) try {
  if (argc < 2) throw rvoxel::InputError("usage: accuracy BAG [GROUND_TRUTH]");
  rvoxel::pipeline::Request request;
  request.config = rvoxel::preset_config("");  // No preset. Or name one, such as "avia".
  request.config.run.path = argv[1];
  if (argc > 2) request.config.run.ground_truth = argv[2];  // Otherwise the bag's own is used.

  const rvoxel::pipeline::Result result = rvoxel::pipeline::run(request);
  for (const std::string& warning : result.warnings) std::cerr << "warning: " << warning << '\n';
  if (result.status == rvoxel::RunStatus::kFailed) std::rethrow_exception(result.cause);
  if (!result.accuracy.ate_m) throw rvoxel::InputError("no ATE; give ground truth for this bag");
  std::cout << result.accuracy.ate_m->rmse << '\n';
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
