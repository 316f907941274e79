#include "report/pair_files.hpp"

#include "io/trajectory/writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::report {

void write_pairs(const std::filesystem::path& folder, const eval::Pairs& pairs) {
  if (pairs.size() == 0) return;
  // Both are written before either takes its name, so that a full disk cannot mix two pairings.
  AtomicFile estimate(folder / kPairFiles[0]);
  AtomicFile reference(folder / kPairFiles[1]);
  estimate.write(io::tum_text(pairs.estimate));
  reference.write(io::tum_text(pairs.reference));
  estimate.commit();
  reference.commit();
}

}  // namespace rvoxel::report
