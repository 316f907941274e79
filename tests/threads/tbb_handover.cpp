// A system's oneTBB is not built for ThreadSanitizer, which so misses that a task starts after it
// was spawned and ends before the wait for it does. The linker sends these calls of oneTBB's stable
// interface through here, where just those two orders are declared. Tasks stay unordered among
// themselves, so a race between them is still reported.

#include <sanitizer/tsan_interface.h>
#include <tbb/task_group.h>

#include <cstdint>
#include <new>

namespace rvoxel::test {

using tbb::task_group_context;
using tbb::detail::d1::execution_data;
using tbb::detail::d1::small_object_pool;
using tbb::detail::d1::task;
using tbb::detail::d1::wait_context;

// clang-format off
void real_spawn(task&, task_group_context&)
    asm("__real__ZN3tbb6detail2r15spawnERNS0_2d14taskERNS2_18task_group_contextE");
void spawn(task&, task_group_context&)
    asm("__wrap__ZN3tbb6detail2r15spawnERNS0_2d14taskERNS2_18task_group_contextE");
void real_wait(wait_context&, task_group_context&)
    asm("__real__ZN3tbb6detail2r14waitERNS0_2d112wait_contextERNS2_18task_group_contextE");
void wait(wait_context&, task_group_context&)
    asm("__wrap__ZN3tbb6detail2r14waitERNS0_2d112wait_contextERNS2_18task_group_contextE");
void real_execute_and_wait(task&, task_group_context&, wait_context&, task_group_context&)
    asm("__real__ZN3tbb6detail2r116execute_and_waitERNS0_2d14taskERNS2_18task_group_contextERNS2_12wait_contextES6_");
void execute_and_wait(task&, task_group_context&, wait_context&, task_group_context&)
    asm("__wrap__ZN3tbb6detail2r116execute_and_waitERNS0_2d14taskERNS2_18task_group_contextERNS2_12wait_contextES6_");
void* allocate(small_object_pool*&, std::size_t)
    asm("__wrap__ZN3tbb6detail2r18allocateERPNS0_2d117small_object_poolEm");
void* allocate(small_object_pool*&, std::size_t, const execution_data&)
    asm("__wrap__ZN3tbb6detail2r18allocateERPNS0_2d117small_object_poolEmRKNS2_14execution_dataE");
void deallocate(small_object_pool&, void*, std::size_t, const execution_data&)
    asm("__wrap__ZN3tbb6detail2r110deallocateERNS0_2d117small_object_poolEPvmRKNS2_14execution_dataE");
// clang-format on

namespace {

constexpr std::align_val_t kTaskAlignment{128};

/// Is spawned in a task's place, and runs it.
class Handover final : public task {
 public:
  explicit Handover(task& work) : work_(work) { __tsan_release(this); }

  task* execute(execution_data& data) override { return take().execute(data); }
  task* cancel(execution_data& data) override { return take().cancel(data); }

 private:
  task& take() {
    __tsan_acquire(this);
    task& work = work_;
    delete this;
    return work;
  }

  task& work_;
};

/// An ending task counts down the context's second word, in code that the sanitizer does see.
struct AfterTasksOf {
  wait_context& tasks;
  ~AfterTasksOf() { __tsan_acquire(reinterpret_cast<std::uint64_t*>(&tasks) + 1); }
};

}  // namespace

void spawn(task& work, task_group_context& group) {
  real_spawn(*new Handover(work), group);
}

void wait(wait_context& tasks, task_group_context& group) {
  const AfterTasksOf order{tasks};
  real_wait(tasks, group);
}

void execute_and_wait(task& work, task_group_context& group, wait_context& tasks,
                      task_group_context& waiting_group) {
  const AfterTasksOf order{tasks};
  real_execute_and_wait(work, group, tasks, waiting_group);
}

// oneTBB's pools would give one task's memory to another, unseen.
void* allocate(small_object_pool*& pool, std::size_t bytes) {
  void* memory = operator new(bytes, kTaskAlignment);
  pool = static_cast<small_object_pool*>(memory);  // It only must not be null.
  return memory;
}

void* allocate(small_object_pool*& pool, std::size_t bytes, const execution_data& /*data*/) {
  return allocate(pool, bytes);
}

void deallocate(small_object_pool& /*pool*/, void* memory, std::size_t /*bytes*/,
                const execution_data& /*data*/) {
  operator delete(memory, kTaskAlignment);
}

}  // namespace rvoxel::test
