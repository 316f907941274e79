#pragma once

#include <optional>
#include <string>

// What the system says of this process. Where it does not say, the results are empty.

namespace rvoxel::pipeline {

/// Keeps its file open, so that a reading for every scan costs one system call.
class MemoryGauge {
 public:
  MemoryGauge();
  MemoryGauge(const MemoryGauge&) = delete;
  MemoryGauge& operator=(const MemoryGauge&) = delete;
  ~MemoryGauge();

  std::optional<double> resident_mb() const;

 private:
  int descriptor_;
};

std::optional<double> peak_resident_mb();

/// The time that all its threads have spent on a core since it started.
double cpu_time_ms();

std::string cpu_model();

/// Hands freed memory back to the system, so that what follows does not add to it.
void release_free_memory();

}  // namespace rvoxel::pipeline
