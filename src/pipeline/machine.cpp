#include "pipeline/machine.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <ctime>
#include <fstream>
#include <string_view>

#include "report/run_record.hpp"

namespace rvoxel::pipeline {
namespace {

/// The value of the line "name: value".
std::string proc_field(const char* path, std::string_view name) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(name)) continue;
    const std::size_t start = line.find_first_not_of(" \t:", name.size());
    return start == std::string::npos ? "" : line.substr(start);
  }
  return {};
}

std::optional<double> megabytes_of(std::string_view count, double bytes_each) {
  double number = 0;
  if (std::from_chars(count.data(), count.data() + count.size(), number).ec != std::errc()) {
    return std::nullopt;
  }
  return number * bytes_each / report::kBytesPerMb;
}

}  // namespace

MemoryGauge::MemoryGauge() : descriptor_(open("/proc/self/statm", O_RDONLY | O_CLOEXEC)) {}

MemoryGauge::~MemoryGauge() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::optional<double> MemoryGauge::resident_mb() const {
  std::array<char, 64> buffer{};
  const ssize_t size = pread(descriptor_, buffer.data(), buffer.size(), 0);
  if (size <= 0) return std::nullopt;
  const std::string_view pages(buffer.data(), static_cast<std::size_t>(size));  // "size resident"
  return megabytes_of(pages.substr(pages.find(' ') + 1), getpagesize());
}

std::optional<double> peak_resident_mb() {
  // Not getrusage: its figure starts at the size of the parent that forked this process.
  return megabytes_of(proc_field("/proc/self/status", "VmHWM"), 1024);
}

double cpu_time_ms() {
  return 1000 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

std::string cpu_model() {
  return proc_field("/proc/cpuinfo", "model name");
}

void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace rvoxel::pipeline
