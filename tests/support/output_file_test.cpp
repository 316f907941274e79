#include "support/output_file.hpp"

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <array>
#include <csignal>
#include <rvoxel/core/error.hpp>

#include "support/files.hpp"

namespace rvoxel {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// While it lives, files cannot grow past `bytes`, as on a full disk.
class FileSizeCap {
 public:
  explicit FileSizeCap(rlim_t bytes) {
    std::signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit cap{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &cap);
  }
  FileSizeCap(const FileSizeCap&) = delete;
  FileSizeCap& operator=(const FileSizeCap&) = delete;
  ~FileSizeCap() { setrlimit(RLIMIT_FSIZE, &before_); }

 private:
  rlimit before_{};
};

TEST(RecordFile, TakesBackARecordThatDoesNotFit) {
  const test::TempDir folder;
  RecordFile file(folder / "rows");
  {
    const FileSizeCap cap(10);
    file.write("first\n");
    EXPECT_THROW(file.write("second\n"), OutputError);
  }
  EXPECT_EQ(test::read_file(folder / "rows"), "first\n");
}

TEST(AtomicFile, LeavesTheEarlierFileUntilCommit) {
  const test::TempDir folder;
  const auto path = folder.write("file", "earlier");
  AtomicFile file(path);
  file.write("count=0 later");
  file.overwrite(6, "7");
  EXPECT_EQ(test::read_file(path), "earlier");
  file.commit();
  EXPECT_EQ(test::read_file(path), "count=7 later");
}

TEST(AtomicFile, LeavesNoTraceOnAFullDisk) {
  const test::TempDir folder;
  const auto path = folder.write("file", "earlier");
  {
    const FileSizeCap cap(10);
    EXPECT_THROW(write_file(path, std::string(20, 'x')), OutputError);
  }
  EXPECT_EQ(test::read_file(path), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(AtomicFile, RemovesOnlyItsOwnDraftsAndOnlyThoseThatNobodyWrites) {
  const test::TempDir folder;
  // No process has so high a number. The first always runs.
  const auto abandoned = folder.write("map.pcd.99999991.partial", "");
  const RecordFile from_another_machine(folder / "map.pcd.99999992.partial");
  from_another_machine.lock();
  const std::array others = {"map.pcd.1.partial", "map.ply.99999991.partial",
                             "map.pcd.99999991.partial.txt", "map.pcd.old.partial", "map.pcd."};
  for (const char* name : others) folder.write(name, "");
  const AtomicFile file(folder / "map.pcd");
  EXPECT_FALSE(exists(abandoned));
  EXPECT_TRUE(exists(from_another_machine.path()));
  for (const char* name : others) EXPECT_TRUE(exists(folder / name)) << name;
}

TEST(AtomicFile, SaysSoIfItsFolderWasDeleted) {
  const test::TempDir folder;
  AtomicFile file(folder / "inner/file");
  remove_all(folder / "inner");
  EXPECT_THAT([&] { file.commit(); }, ThrowsMessage<OutputError>(HasSubstr("was deleted")));
}

TEST(AtomicFile, NamesAPlaceThatCannotBeWritten) {
  const test::TempDir folder;
  const auto blocker = folder.write("blocker", "");
  EXPECT_THAT([&] { write_file(blocker / "file", "x"); },
              ThrowsMessage<InputError>(AllOf(HasSubstr("blocker"), HasSubstr("cannot write"))));
}

TEST(AtomicFile, DoesNotReplaceAPipe) {
  const test::TempDir folder;
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  EXPECT_THROW(write_file(folder / "pipe", "x"), InputError);
  EXPECT_TRUE(is_fifo(folder / "pipe"));
}

}  // namespace
}  // namespace rvoxel
