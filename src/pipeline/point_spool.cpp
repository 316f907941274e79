#include "pipeline/point_spool.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace rvoxel::pipeline {

PointSpool::PointSpool(const std::filesystem::path& map_file)
    : file_(fmt::format("{}.{}.points", map_file.string(), getpid())),
      reader_(file_.path(), std::ios::binary) {
  remove(file_.path());
}

void PointSpool::add(std::span<const HeldPoint> points) {
  file_.write({reinterpret_cast<const char*>(points.data()), points.size_bytes()});
  counts_.push_back(points.size());
}

std::vector<HeldPoint> PointSpool::next() {
  std::vector<HeldPoint> points(counts_.at(read_++));
  if (!reader_.read(reinterpret_cast<char*>(points.data()),
                    static_cast<std::streamsize>(points.size() * sizeof(HeldPoint)))) {
    throw OutputError(file_.path().string() +
                      ": the map's points cannot be read back; check that disk, and run again");
  }
  return points;
}

}  // namespace rvoxel::pipeline
