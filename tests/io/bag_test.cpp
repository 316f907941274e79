#include <random>

#include "io/bag/chunk_spool.hpp"
#include "io/bag_writers.hpp"
#include "io/inspect.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

class TemporaryFolderAt {
 public:
  explicit TemporaryFolderAt(const std::filesystem::path& folder) {
    setenv("TMPDIR", folder.c_str(), 1);
  }
  TemporaryFolderAt(const TemporaryFolderAt&) = delete;
  TemporaryFolderAt& operator=(const TemporaryFolderAt&) = delete;
  ~TemporaryFolderAt() { setenv("TMPDIR", before_.c_str(), 1); }

 private:
  std::filesystem::path before_ = std::filesystem::temp_directory_path();
};

class BagContainers : public testing::Test {
 protected:
  /// The recording in each container that is one file of records.
  std::vector<std::string> record_files() const {
    return {ros1_bag(ros1_),
            ros1_bag(ros1_, {"bz2"}),
            ros1_bag(ros1_, {"lz4"}),
            mcap_bag(cdr_, Wire::kCdr),
            mcap_bag(cdr_, Wire::kCdr, {"lz4"}),
            mcap_bag(cdr_, Wire::kCdr, {.compression = "zstd", .messages_per_chunk = 3}),
            mcap_bag(cdr_, Wire::kCdr, {.compression = "zstd", .indexed = false}),
            mcap_bag(cdr_, Wire::kCdr, {.messages_per_chunk = 0}),
            mcap_bag(cdr_, Wire::kCdr, {.crcs = true}),
            mcap_bag(cdr_, Wire::kCdr, {.compression = "lz4", .indexed = false, .crcs = true}),
            mcap_bag(cdr_, Wire::kCdr, {.messages_per_chunk = 0, .crcs = true}),
            mcap_bag(ros1_, Wire::kRos1, {"zstd"}),
            mcap_bag(short_recording(Wire::kCdrBigEndian), Wire::kCdr)};
  }

  void expect_whole(const std::filesystem::path& path, bool warns = false) const {
    const Reading reading = read_all(path);
    EXPECT_TRUE(same_scans(reading, reference_)) << path;
    EXPECT_EQ(reading.imu.size(), 60) << path;
    EXPECT_EQ(reading.info.warnings.size(), warns ? 1 : 0) << joined(reading.info.warnings);
  }

  const TempDir folder_;
  const BagMessages ros1_ = short_recording(Wire::kRos1);
  const BagMessages cdr_ = short_recording(Wire::kCdr);
  const Reading reference_ = read_all(folder_.write("reference.bag", ros1_bag(ros1_)));
};

TEST_F(BagContainers, GiveTheRecordedValues) {
  ASSERT_EQ(reference_.frames.size(), 6);
  const Scan& scan = reference_.frames[1].scan;
  EXPECT_EQ(scan.time_ns, kBagStartNs + 199'000'000);
  EXPECT_EQ(bytes_of(std::vector{scan.points.at(2)}),
            bytes_of(std::vector<Point>{{3, -1, 0.25F, 2}}));
  EXPECT_FLOAT_EQ(scan.point_times_s.at(2), 0.002074F - 0.099F);
  EXPECT_EQ(reference_.imu.at(3).time_ns, kBagStartNs + 30'000'000);
  EXPECT_EQ(reference_.imu.at(3).angular_rate_rad_s, Eigen::Vector3d(0, 0, 0.25));
  EXPECT_EQ(reference_.imu.at(3).acceleration_m_s2, Eigen::Vector3d(0, 0, 9.8));
  EXPECT_EQ(reference_.info.topics.at(0).messages, 60);
}

TEST_F(BagContainers, AllGiveTheSameFramesWhateverTheirName) {
  for (const std::string& bytes : record_files()) expect_whole(folder_.write("recording", bytes));
  write_sqlite_bag(folder_ / "50% of #1?/a.db3", cdr_);
  expect_whole(folder_ / "50% of #1?");
}

TEST_F(BagContainers, MayBeCompressedWholeOrByMessage) {
  write_sqlite_bag(folder_ / "a.db3", cdr_);
  expect_whole(folder_.write("b/a.db3.zstd", compressed("zstd", read_file(folder_ / "a.db3")))
                   .parent_path());
  expect_whole(folder_.write("a.mcap.zstd", compressed("zstd", mcap_bag(cdr_, Wire::kCdr))));
  BagMessages packed = cdr_;
  for (BagMessage& message : packed) message.data = compressed("zstd", message.data);
  write_sqlite_bag(folder_ / "packed.db3", packed);
  expect_whole(folder_ / "packed.db3");
}

TEST_F(BagContainers, TwoReadersOfOneBz2BagGetTheSameFramesWithOrWithoutATemporaryFolder) {
  const auto path = folder_.write("a.bag", ros1_bag(ros1_, {"bz2"}));
  for (const std::filesystem::path& temporary : {folder_.path(), folder_ / "missing"}) {
    const TemporaryFolderAt moved(temporary);
    const auto waiting = io::open_source(path, {});
    expect_whole(path);
    expect_whole(path);
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_.path()), {}), 2);
}

TEST(ChunkSpool, IsSharedByTheReadersOfOneUnchangedFileAndEndsWithThem) {
  const TempDir folder;
  const auto path = folder.write("a.bag", "bytes");
  const io::SpoolShelf shelf;
  const auto spool_of = [&](const auto& file) { return shelf.spool_of(io::InputFile(file)); };
  auto first = spool_of(path);
  ASSERT_TRUE(first->keep(7, "seven") && first->keep(3, "three"));
  EXPECT_THAT(spool_of(path)->find(3), testing::Pointee(std::string("three")));
  EXPECT_EQ(spool_of(path)->find(5), nullptr);
  EXPECT_FALSE(spool_of(folder.write("b.bag", "bytes"))->has(3));
  EXPECT_FALSE(io::SpoolShelf().spool_of(io::InputFile(path))->has(3));
  first.reset();
  first = spool_of(path);
  EXPECT_FALSE(first->has(3));
  ASSERT_TRUE(first->keep(3, "three"));
  EXPECT_FALSE(spool_of(folder.write("a.bag", "other bytes"))->has(3));
}

TEST_F(BagContainers, MayBeSplit) {
  for (std::ptrdiff_t i = 0; i < 11; ++i) {
    const std::string name = "part_" + std::to_string(i);
    folder_.write("ros1/" + name + ".bag",
                  ros1_bag({ros1_.begin() + 6 * i, ros1_.begin() + 6 * i + 6}));
    write_sqlite_bag(folder_ / ("ros2/" + name + ".db3"),
                     {cdr_.begin() + 6 * i, cdr_.begin() + 6 * i + 6});
  }
  expect_whole(folder_ / "ros1");
  expect_whole(folder_.write("ros2/metadata.yaml", "  relative_file_paths:\n    - part_0.db3\n"));
  expect_whole(folder_.write("ros2/metadata.yaml", "    - part_11.db3\n"), /*warns=*/true);
  folder_.write("ros1/part_11.bag.active", "");
  expect_whole(folder_ / "ros1", /*warns=*/true);
}

TEST_F(BagContainers, SeparateRecordingsInOneFolderAreNotJoined) {
  BagMessages later = ros1_;
  for (BagMessage& message : later) message.arrival_ns += 1000 * kScanNs;
  folder_.write("street.bag", ros1_bag(later));
  EXPECT_TRUE(mentions(refusal_to_read(folder_.path()), {"street.bag", "one recording"}));
}

TEST_F(BagContainers, MayHoldOneTopicAfterTheOther) {
  BagMessages sorted = ros1_;
  std::ranges::stable_sort(sorted, std::greater(), &BagMessage::topic);
  expect_whole(folder_.write("sorted.bag", ros1_bag(sorted, {"lz4"})));
}

TEST_F(BagContainers, AKilledRecordersOpenChunkIsRead) {
  for (const char* method : {"none", "bz2", "lz4"}) {
    const BagStyle style = {.compression = method, .killed = true};
    expect_whole(folder_.write("a.bag.active", ros1_bag(ros1_, style)), /*warns=*/true);
  }
}

TEST_F(BagContainers, CutAnywhereTheyRunUpToTheDamageAndNameThePlace) {
  for (const std::string& bytes : record_files()) {
    std::size_t scans = 0;
    for (std::size_t size = bytes.size() / 2; size < bytes.size(); size += 1 + bytes.size() / 61) {
      const Reading cut = read_all(folder_.write("cut.bag", bytes.substr(0, size)));
      Reading expected = reference_;
      expected.frames.resize(cut.frames.size());
      EXPECT_TRUE(same_scans(cut, expected));
      EXPECT_TRUE(mentions(joined(cut.info.warnings), {"cut.bag", "cut short", "byte "}));
      EXPECT_GE(cut.frames.size(), scans);
      scans = cut.frames.size();
    }
    EXPECT_GE(scans, 5);
  }
}

TEST_F(BagContainers, CutBeforeTheirFirstMessageTheyAreRefusedAsDamaged) {
  const auto path = folder_.write("cut.bag", ros1_bag(ros1_).substr(0, 150));
  EXPECT_TRUE(mentions(refusal_to_read(path), {"no readable message", "cut short", "byte "}));
}

TEST_F(BagContainers, ACutSqliteFileRunsUpToTheDamage) {
  write_sqlite_bag(folder_ / "cut.db3", short_recording(Wire::kCdr, 40));
  std::filesystem::resize_file(folder_ / "cut.db3",
                               std::filesystem::file_size(folder_ / "cut.db3") / 2 + 99);
  const Reading cut = read_all(folder_ / "cut.db3");
  EXPECT_THAT(cut.frames.size(), testing::AllOf(testing::Gt(14), testing::Lt(21)));
  EXPECT_TRUE(mentions(joined(cut.info.warnings), {"cut.db3", "cut short", "byte "}));
}

TEST_F(BagContainers, ACorruptChunkOrMessageCostsOnlyItself) {
  std::string bytes = ros1_bag(ros1_, {"bz2"});
  bytes[bytes.find("BZh", bytes.size() / 3) + 99] ^= 0x55;
  const Reading without_chunk = read_all(folder_.write("a.bag", bytes));
  EXPECT_EQ(without_chunk.frames.size(), 5);
  EXPECT_TRUE(mentions(joined(without_chunk.info.warnings), {"corrupt", "gaps between scans: 1"}));

  bytes = ros1_bag(ros1_);
  bytes.replace(bytes.find("op=\2", bytes.size() / 2), 2, "??");
  EXPECT_EQ(read_all(folder_.write("a.bag", bytes)).frames.size(), 5);

  BagMessages messages = ros1_;
  messages[32].data.resize(200);
  const Reading without_message = read_all(folder_.write("a.bag", ros1_bag(messages)));
  EXPECT_EQ(without_message.frames.size(), 5);
  EXPECT_TRUE(mentions(joined(without_message.info.warnings), {"message 3 of /points"}));
}

TEST_F(BagContainers, AnMcapChunkThatFailsItsCrcIsLeftOut) {
  Reading expected = reference_;
  expected.frames.erase(expected.frames.begin() + 2);
  std::string bytes = mcap_bag(cdr_, Wire::kCdr, {.crcs = true});
  bytes[bytes.find(cdr_[32].data) + 500] ^= 1;
  const Reading reading = read_all(folder_.write("a.mcap", bytes));
  EXPECT_TRUE(same_scans(reading, expected));
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"a.mcap", "byte ", "CRC"}));
}

TEST_F(BagContainers, NoFlippedBitInAnMcapFileChangesAScanUnnoticed) {
  for (const BagStyle& style : {BagStyle{.crcs = true},
                                {.compression = "lz4", .crcs = true},
                                {.compression = "zstd", .crcs = true},
                                {.messages_per_chunk = 0, .crcs = true}}) {
    const std::string intact = mcap_bag(cdr_, Wire::kCdr, style);
    for (std::size_t i = 8; i < intact.size(); i += 1 + intact.size() / 150) {
      std::string bytes = intact;
      bytes[i] ^= 4;
      try {
        const Reading reading = read_all(folder_.write("damaged", bytes));
        EXPECT_TRUE(same_scans(reading, reference_) || !reading.info.warnings.empty()) << i;
      } catch (const InputError& error) {
        EXPECT_TRUE(mentions(error.what(), {"damaged"}));
      }
    }
  }
}

TEST_F(BagContainers, ACorruptMcapSummaryIsNotBelieved) {
  std::string bytes = mcap_bag(cdr_, Wire::kCdr, {.crcs = true});
  bytes[bytes.rfind(kImuType) + 12] = 'E';
  expect_whole(folder_.write("a.mcap", bytes), /*warns=*/true);
}

TEST_F(BagContainers, AKilledRecordersWriteAheadLogIsReadAndLeftAsItIs) {
  write_sqlite_bag(folder_ / "killed/a.db3", cdr_, /*killed=*/true);
  const std::string log = read_file(folder_ / "killed/a.db3-wal");
  std::filesystem::create_symlink(folder_ / "killed/a.db3", folder_ / "link.db3");
  expect_whole(folder_ / "killed");
  expect_whole(folder_ / "link.db3");
  EXPECT_TRUE(read_file(folder_ / "killed/a.db3-wal") == log);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_ / "killed"), {}), 2);
}

TEST_F(BagContainers, ACutZstdFileRunsUpToTheDamage) {
  // The cut costs the last block, which with some versions of zstd would hold only the index.
  const std::string bag = mcap_bag(short_recording(Wire::kCdr, 100), Wire::kCdr);
  const std::string packed = compressed("zstd", bag.substr(0, bag.size() * 97 / 100));
  const Reading cut = read_all(folder_.write("cut.mcap.zstd", packed.substr(0, packed.size() - 9)));
  EXPECT_THAT(cut.frames.size(), testing::AllOf(testing::Gt(70), testing::Lt(100)));
  EXPECT_TRUE(mentions(joined(cut.info.warnings), {"cut.mcap.zstd", "cut short", "byte "}));
}

TEST_F(BagContainers, ClaimsPastTheLimitsAreRefused) {
  std::string bytes = ros1_bag(ros1_, {"lz4"});
  bytes.replace(bytes.find("size=") + 5, 4, "\xFF\xFF\xFF\xFF");
  EXPECT_TRUE(
      mentions(refusal_to_read(folder_.write("a.bag", bytes)), {"a.bag, byte", "chunk", "limit"}));

  BagMessages messages = ros1_;
  const std::size_t width = WireWriter().header(0).u32(1).bytes().size();
  messages[10].data.replace(width, 4, "\xFF\xFF\xFF\xFF");
  EXPECT_TRUE(mentions(refusal_to_read(folder_.write("a.bag", ros1_bag(messages))),
                       {"message 1 of /points", "limit"}));
}

TEST_F(BagContainers, RandomDamageIsReadOrRefusedButNeverWorse) {
  std::mt19937 random(3);
  int refused = 0;
  for (const std::string& intact : record_files()) {
    for (int trial = 0; trial < 40; ++trial) {
      std::string bytes = intact;
      for (int i = 0; i < 20; ++i) bytes[random() % bytes.size()] = static_cast<char>(random());
      try {
        EXPECT_LE(io::inspect(folder_.write("damaged", bytes), {}).scans, 7);
      } catch (const InputError& error) {
        EXPECT_TRUE(mentions(error.what(), {"damaged"}));
        ++refused;
      }
    }
  }
  EXPECT_LT(refused, 400);
}

}  // namespace
}  // namespace rvoxel::test
