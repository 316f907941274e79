#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace rvoxel::refine {

/// Is called between pieces of work, on the caller's thread. It ends the work by throwing.
using Checkpoint = std::function<void()>;

/// Calls `work(i)` for each i below `count` in parallel.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work);

/// Computes `work(i)` in parallel, and hands the results to `use` in order on this thread. So no
/// result depends on the number of threads, and only one batch of them is in memory.
template <class Work, class Use>
void in_batches(std::size_t count, const Checkpoint& checkpoint, const Work& work, const Use& use) {
  constexpr std::size_t kBatch = 64;
  for (std::size_t first = 0; first < count; first += kBatch) {
    checkpoint();
    std::vector<decltype(work(first))> results(std::min(kBatch, count - first));
    for_each_index(results.size(), [&](std::size_t i) { results[i] = work(first + i); });
    for (auto& result : results) use(result);
  }
}

}  // namespace rvoxel::refine
