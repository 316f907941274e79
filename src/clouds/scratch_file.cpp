#include "clouds/scratch_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace rvoxel::clouds {

ScratchFile::ScratchFile(const std::filesystem::path& beside)
    : writer_(fmt::format("{}.{}.points", beside.string(), getpid())), reader_(writer_.path()) {
  remove(writer_.path());
}

void ScratchFile::read(std::uint64_t offset, std::span<char> bytes) const {
  if (reader_.read_at(offset, bytes) == bytes.size()) return;
  throw OutputError(writer_.path().string() +
                    ": the map's points cannot be read back; check that disk, and run again");
}

}  // namespace rvoxel::clouds
