// Two tasks write one number. If ThreadSanitizer misses that, its silence elsewhere means nothing.

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <thread>

int main() {
  const tbb::global_control two_threads(tbb::global_control::max_allowed_parallelism, 2);
  std::atomic<int> started = 0;
  int shared = 0;
  tbb::task_arena(2).execute([&] {
    tbb::parallel_for(0, 2, [&](int task) {
      started.fetch_add(1, std::memory_order_relaxed);
      while (started.load(std::memory_order_relaxed) < 2) std::this_thread::yield();
      // Far apart in time, since the sanitizer can miss accesses that coincide.
      std::this_thread::sleep_for(std::chrono::milliseconds(100 * task));
      shared = task;
    });
  });
  return shared == 1 ? 0 : 1;
}
