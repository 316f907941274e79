#pragma once

#include <cstdint>
#include <filesystem>
#include <rvoxel/core/scan.hpp>
#include <string_view>

#include "support/output_file.hpp"

namespace rvoxel::sim {

/// A pcap file of one sensor's UDP datagrams, in Ethernet frames of the usual size.
class CaptureFile {
 public:
  explicit CaptureFile(const std::filesystem::path& path);

  void add(TimeNs arrival_ns, std::uint16_t port, std::string_view payload);
  void commit() { file_.commit(); }

 private:
  AtomicFile file_;
  std::uint16_t datagrams_ = 0;
};

}  // namespace rvoxel::sim
