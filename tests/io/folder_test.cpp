#include <random>

#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

constexpr bool kWithPcl = RVOXEL_WITH_PCL;

bool needs_pcl(const std::string& file) {
  return file.find("binary_") != std::string::npos;
}

std::string one_point_at(float x) {
  return bytes_of(std::vector<Point>{{x, 1, 1, 0}});
}

std::string pcd_header(const std::string& points, const std::string& data) {
  return "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z time\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\n"
         "WIDTH " +
         points + "\nHEIGHT 1\nPOINTS " + points + "\nDATA " + data + "\n";
}

std::string ply_header(const std::string& points, const std::string& format) {
  return "ply\nformat " + format + " 1.0\nelement vertex " + points +
         "\nproperty float x\nproperty float y\nproperty float z\nproperty float "
         "time\nend_header\n";
}

TEST(ScanFolder, IsReadInNaturalOrderAtTheGivenRate) {
  const TempDir folder;
  for (const int i : {10, 9, 2, 100}) {
    folder.write("full" + std::to_string(i) + ".bin", one_point_at(static_cast<float>(i)));
  }
  folder.write("._full3.bin", "macOS");
  folder.write("map.bin", one_point_at(-1));
  io::InputOptions options;
  options.rate_hz = 2;
  const Reading reading = read_all(folder.path(), options);
  std::vector<float> order;
  order.reserve(reading.frames.size());
  for (const io::Frame& frame : reading.frames) order.push_back(frame.scan.points.at(0).x);
  EXPECT_EQ(order, (std::vector<float>{2, 9, 10, 100}));
  EXPECT_EQ(reading.frames.back().scan.time_ns, 1'500'000'000);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"map.bin"}));
}

TEST(ScanFolder, WithoutTimesItWarnsOfAMissingNumber) {
  const TempDir folder;
  for (const int i : {1, 2, 3, 5, 6}) {
    folder.write("holed/scan" + std::to_string(i) + ".bin", one_point_at(1));
    folder.write("thinned/scan" + std::to_string(5 * i) + ".bin", one_point_at(1));
  }
  EXPECT_TRUE(mentions(joined(read_all(folder / "holed").info.warnings), {": 1;", "scan5.bin"}));
  EXPECT_EQ(joined(read_all(folder / "thinned").info.warnings), "");
}

TEST(ScanFolder, TakesTimesFromNamesOrFromATimesFile) {
  const TempDir folder;
  const auto second_time = [&](const std::string& name, const std::string& a,
                               const std::string& b) {
    folder.write(name + "/" + a + ".bin", one_point_at(1));
    folder.write(name + "/" + b + ".bin", one_point_at(2));
    return read_all(folder / name).frames.at(1).scan.time_ns;
  };
  EXPECT_EQ(second_time("seconds", "1700000000.45", "1700000000.5"), 1'700'000'000'500'000'000);
  EXPECT_EQ(second_time("us", "1700000000400000", "1700000000500000"), 1'700'000'000'500'000'000);
  EXPECT_EQ(second_time("since_boot", "1198181538310", "1198281538310"), 1'198'281'538'310);
  folder.write("listed/times.txt", "5\n5.25\n");
  EXPECT_EQ(second_time("listed", "0", "1"), 5'250'000'000);
}

TEST(ScanFolder, WarnsOfTimesThatAreHardlySeconds) {
  const TempDir folder;
  for (const char* name : {"0.bin", "1.bin", "2.bin"}) folder.write(name, one_point_at(1));
  const auto warnings = [&](const char* times) {
    folder.write("times.txt", times);
    return joined(read_all(folder.path()).info.warnings);
  };
  EXPECT_TRUE(mentions(warnings("0\n100\n200\n"), {"times.txt", "100 s apart", "time [ms]"}));
  EXPECT_EQ(warnings("time [ms]\n0\n100\n200\n"), "");
}

TEST(ScanFolder, CutAnywhereInItsLastFileItRunsUpToThatFile) {
  const std::string text = "1 2 3 0\n-4e0 5 6 1\n";
  const std::string binary = bytes_of(std::vector<float>{1, 2, 3, 0, 4, 5, 6, 1});
  const std::pair<std::string, std::string> kinds[] = {
      {".bin", one_point_at(1)},
      {".pcd", pcd_header("2", "ascii") + text},
      {".pcd", pcd_header("2", "binary") + binary},
      {".ply", ply_header("2", "ascii") + text},
      {".ply", ply_header("2", "binary_little_endian") + binary}};
  for (const auto& [ending, whole] : kinds) {
    if (!kWithPcl && needs_pcl(whole)) continue;
    const TempDir folder;
    folder.write("0" + ending, whole);
    // An empty .bin file is an empty scan.
    for (std::size_t size = ending == ".bin" ? 1 : 0; size < whole.size() - 1; ++size) {
      folder.write("1" + ending, whole.substr(0, size));
      const Reading cut = read_all(folder.path());
      ASSERT_EQ(cut.frames.size(), 1) << ending << size;
      EXPECT_TRUE(mentions(joined(cut.info.warnings), {"left out", "1" + ending}));
    }
    folder.write("2" + ending, whole);
    EXPECT_TRUE(mentions(refusal_to_read(folder.path()), {"1" + ending, "again"}));
  }
}

TEST(ScanFolder, GivesTheSameTimedScanFromEveryKindOfPcdAndPly) {
  const std::string text = "1 2 3 0\nnan nan nan 0.01\n4 5 6 0.0625\n";
  const std::string binary =
      bytes_of(std::vector<float>{1, 2, 3, 0, 0, 0, 0, 0.01F, 4, 5, 6, 0.0625F});
  // By field, and in LZF as two runs of 24 literal bytes.
  const std::string fields =
      bytes_of(std::vector<float>{1, 0, 4, 2, 0, 5, 3, 0, 6, 0, 0.01F, 0.0625F});
  const std::string lzf = bytes_of(std::vector<int>{50, 48}) + '\x17' + fields.substr(0, 24) +
                          '\x17' + fields.substr(24);
  const auto without_size = [](const std::string& header) {
    return replaced(header, "WIDTH 3\nHEIGHT 1", "WIDTH 0\nHEIGHT 0");
  };
  const TempDir folder;
  for (const auto& path :
       {folder.write("a/0.pcd", pcd_header("3", "ascii") + text),
        folder.write("b/0.PCD", pcd_header("3", "binary") + binary),
        folder.write("c/0.pcd", pcd_header("3", "binary_compressed") + lzf),
        folder.write("d/0.ply", ply_header("3", "ascii") + text),
        folder.write("e/0.ply", ply_header("3", "binary_little_endian") + binary),
        folder.write("h/0.pcd", without_size(pcd_header("3", "ascii")) + text),
        folder.write("i/0.pcd", without_size(pcd_header("3", "binary")) + binary),
        folder.write("j/0.pcd", without_size(pcd_header("3", "binary_compressed")) + lzf),
        folder.write("f/0.pcd", replaced(pcd_header("3", "ascii") + text, "\n", "\r\n")),
        folder.write("g/0.ply", replaced(ply_header("3", "ascii") + text, "\n", "\r\n"))}) {
    if (!kWithPcl && needs_pcl(read_file(path))) {
      EXPECT_TRUE(
          mentions(refusal_to_read(path.parent_path()), {path.string(), "RVOXEL_WITH_PCL=ON"}));
      continue;
    }
    const Scan scan = read_all(path.parent_path()).frames.at(0).scan;
    EXPECT_EQ(bytes_of(scan.points), bytes_of(std::vector<Point>{{1, 2, 3, 0}, {4, 5, 6, 0}}))
        << path;
    EXPECT_EQ(scan.point_times_s, (std::vector<float>{-0.0625F, 0})) << path;
    EXPECT_EQ(scan.time_ns, 62'500'000) << path;
  }
}

/// In LZF, as runs of literal bytes.
std::string compressed_pcd_data(const std::string& columns) {
  std::string runs;
  for (std::size_t at = 0; at < columns.size(); at += 32) {
    const std::string run = columns.substr(at, 32);
    runs += static_cast<char>(run.size() - 1) + run;
  }
  return bytes_of(std::vector{static_cast<int>(runs.size()), static_cast<int>(columns.size())}) +
         runs;
}

void set_field(const std::string& name, float value, Point& point) {
  if (name == "x") point.x = value;
  if (name == "y") point.y = value;
  if (name == "z") point.z = value;
  if (name == "intensity") point.intensity = value;
}

/// Two rows of three points, whose fields have a random order and random types among others.
struct RandomPcd {
  explicit RandomPcd(std::mt19937& random) {
    std::vector<std::string> names = {"x", "y", "z", "intensity", "ring", "_", "normal"};
    std::ranges::shuffle(names, random);
    std::array<std::string, 4> lines = {"FIELDS", "SIZE", "TYPE", "COUNT"};
    for (const std::string& name : names) {
      const bool is_floating = std::string("xyz").find(name) != std::string::npos;
      const std::size_t size = is_floating ? 4U << (random() % 2) : 1U << (random() % 3);
      const std::size_t count = name == "_" || name == "normal" ? 1 + random() % 4 : 1;
      lines[0] += " " + name;
      lines[1] += " " + std::to_string(size);
      lines[2] += is_floating ? " F" : std::array{" U", " I"}[random() % 2];
      lines[3] += " " + std::to_string(count);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const auto value = static_cast<float>(1 + random() % 100);
        std::string bytes(size * count, '\0');
        bytes[0] = static_cast<char>(value);
        if (is_floating)
          bytes = size == 4 ? bytes_of(std::vector{value}) : bytes_of(std::vector<double>{value});
        records[i] += bytes;
        columns += bytes;
        set_field(name, value, points[i]);
      }
    }
    for (const std::string& line : lines) header += line + "\n";
    header += "WIDTH 3\nHEIGHT 2\nVIEWPOINT 1 2 3 1 0 0 0\nPOINTS 6\nDATA ";
  }

  std::string header = "# .PCD v0.7\nVERSION 0.7\n";
  std::vector<Point> points = std::vector<Point>(6);
  std::array<std::string, 6> records;
  std::string columns;
};

TEST(ScanFolder, ReadsPlainAndCompressedPcdOfAnyLayout) {
  const TempDir folder;
  std::mt19937 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const RandomPcd pcd(random);
    std::vector<std::string> kinds = {"binary\n"};
    for (const std::string& record : pcd.records) kinds[0] += record;
    if (kWithPcl) kinds.push_back("binary_compressed\n" + compressed_pcd_data(pcd.columns));
    for (const std::string& data : kinds) {
      // PCL pads its files.
      const auto path = folder.write("0.pcd", pcd.header + data + std::string(random() % 9, '\0'));
      EXPECT_EQ(bytes_of(read_all(path).frames.at(0).scan.points), bytes_of(pcd.points)) << trial;
    }
  }
}

// PCL does not know quotes, and so sees four fields where the header's check sees three.
TEST(ScanFolder, RefusesAPcdWithMoreSizesThanFields) {
  const TempDir folder;
  const std::string values = bytes_of(std::vector<float>{1, 4, 2, 5, 3, 6});
  for (const std::string fields : {"x y z", "x y \"z t\""}) {
    const std::string header = "FIELDS " + fields + "\nSIZE 4 4 4 8\nTYPE F F F F\nPOINTS 2\nDATA ";
    for (const std::string& data :
         {"binary\n" + values, "binary_compressed\n" + compressed_pcd_data(values)}) {
      EXPECT_TRUE(
          mentions(refusal_to_read(folder.write("0.pcd", header + data)), {"0.pcd", "SIZE"}));
    }
  }
}

TEST(ScanFolder, RefusesADamagedRowOfATextCloud) {
  const TempDir folder;
  for (const auto& [name, header] :
       {std::pair{"0.pcd", pcd_header("3", "ascii")},
        {"0.ply", "ply\ncomment a\n\n" + ply_header("3", "ascii").substr(4)}}) {
    const auto refusal = [&, name = name, header = header](const std::string& row) {
      const std::string rows = replaced("1.5 2 3 0\n@7 8 9 0.02\n", "@", row);
      return refusal_to_read(folder.write(name, header + rows));
    };
    EXPECT_EQ(refusal("4 5 6 0.01\n"), "(accepted)");
    EXPECT_TRUE(mentions(refusal("4 5 6\n"), {name, "line 12", "3 values"}));
    EXPECT_TRUE(mentions(refusal("4 5 6 0.01 7\n"), {name, "line 12", "5 values"}));
    EXPECT_TRUE(mentions(refusal("4 five 6 0.01\n"), {name, "line 12", "'five'", "(y)"}));
    EXPECT_TRUE(mentions(refusal("4 5x 6 0.01\n"), {name, "line 12", "'5x'"}));
    EXPECT_TRUE(mentions(refusal(""), {name, "cut short after 2 of 3 rows"}));
    EXPECT_TRUE(mentions(refusal("4 5 6 0\n4 5 6 0\n"), {name, "line 14", "past the 3 rows"}));
  }
}

TEST(ScanFolder, ReadsTextCloudsHoweverTheyWereSaved) {
  const TempDir folder;
  const std::string rows = "1.5 2 3 0\n4 5 6 0.0625\n";
  for (const auto& [name, header] :
       {std::pair{"0.pcd", pcd_header("2", "ascii")}, {"0.ply", ply_header("2", "ascii")}}) {
    const std::string text = header + rows;
    for (const std::string& saved :
         {"\xEF\xBB\xBF" + text, as_utf16(text), replaced(text, "\n", " \n\n"),
          replaced(text, "\n", "\r"), replaced(text, " ", "\t"),
          header + replaced(rows, ".", ",")}) {
      const Scan scan = read_all(folder.write(name, saved)).frames.at(0).scan;
      EXPECT_EQ(bytes_of(scan.points), bytes_of(std::vector<Point>{{1.5F, 2, 3, 0}, {4, 5, 6, 0}}));
      EXPECT_EQ(scan.point_times_s, (std::vector<float>{-0.0625F, 0}));
    }
  }
}

TEST(ScanFolder, RefusesABinaryCloudThatWasSavedAsText) {
  const TempDir folder;
  const std::string file = pcd_header("1", "binary") + one_point_at(1);
  for (const std::string& saved : {"\xEF\xBB\xBF" + file, replaced(file, "\n", "\r")}) {
    EXPECT_TRUE(mentions(refusal_to_read(folder.write("0.pcd", saved)), {"saved it as text"}));
  }
}

TEST(ScanFolder, FindsThePointsOfATextCloudAmongOtherValues) {
  const TempDir folder;
  for (const auto& path :
       {folder.write("0.pcd",
                     "FIELDS normal x y z intensity\nSIZE 4 8 8 8 1\nTYPE F F F F U\n"
                     "COUNT 3 1 1 1 1\nPOINTS 1\nDATA ascii\n0 0 1 4 5 6 200\n"),
        folder.write(
            "0.ply",
            "ply\nformat ascii 1.0\nelement camera 1\nproperty float focal\n"
            "element vertex 1\nproperty uchar intensity\nproperty float64 x\n"
            "property float y\nproperty float z\nelement face 1\n"
            "property list uchar int vertex_indices\nend_header\n35\n200 4 5 6\n3 0 0 0\n")}) {
    EXPECT_EQ(bytes_of(read_all(path).frames.at(0).scan.points),
              bytes_of(std::vector<Point>{{4, 5, 6, 200}}));
  }
}

TEST(ScanFolder, PassesOnEmptyClouds) {
  const TempDir folder;
  EXPECT_TRUE(
      read_all(folder.write("0.pcd", pcd_header("0", "binary"))).frames.at(0).scan.points.empty());
  EXPECT_TRUE(
      read_all(folder.write("0.ply", ply_header("0", "ascii"))).frames.at(0).scan.points.empty());
}

TEST(ScanFolder, RefusesHeadersThatClaimMoreThanIsThere) {
  const TempDir folder;
  const auto refusal = [&](const char* name, const std::string& bytes) {
    return refusal_to_read(folder.write(name, bytes));
  };
  EXPECT_TRUE(mentions(refusal("0.pcd", pcd_header("4000000000", "binary")), {"0.pcd", "limit"}));
  EXPECT_TRUE(mentions(refusal("0.pcd", pcd_header("9000000", "binary")), {"0.pcd", "cut short"}));
  EXPECT_TRUE(mentions(refusal("0.pcd", pcd_header("2", "ascii") + "1.000 2.000 3.000 0.000\n"),
                       {"0.pcd", "cut short"}));
  EXPECT_TRUE(mentions(
      refusal("0.pcd", pcd_header("1", "binary_compressed") + "\xFF\xFF\xFF\x7F\xFF\xFF\xFF\x7F"),
      {"0.pcd", "POINTS"}));
  EXPECT_TRUE(mentions(refusal("0.ply", ply_header("4000000000", "ascii")), {"0.ply", "limit"}));
  if (!kWithPcl) return;
  EXPECT_TRUE(mentions(refusal("0.ply", ply_header("9", "binary_little_endian") + "1234"),
                       {"0.ply", "cut short"}));
}

TEST(Recognition, SaysWhatAFileIsWhenItCannotBeRead) {
  const TempDir folder;
  EXPECT_TRUE(mentions(refusal_to_read(folder.path()), {"no scans and no bag"}));
  EXPECT_TRUE(mentions(refusal_to_read(folder.write("a.bag", "")), {"a.bag", "empty"}));
  EXPECT_TRUE(mentions(refusal_to_read(folder.write("a.lvx", "livox_tech")), {"Livox Viewer"}));
  EXPECT_TRUE(
      mentions(refusal_to_read(folder.write("a.dat", std::string("\7\0\0\1", 4))), {"no format"}));
  EXPECT_TRUE(
      mentions(refusal_to_read(folder.write("a.txt", "some notes\n")), {"not a recording"}));
}

std::vector<TimeNs> times_in(const std::filesystem::path& folder) {
  std::vector<TimeNs> times_ns;
  for (const io::Frame& frame : read_all(folder).frames) times_ns.push_back(frame.scan.time_ns);
  return times_ns;
}

TEST(NamesOfScans, GiveTheUnixTimesInsideThemButNoDatesOrCounters) {
  const auto times_of = [](const char* first, const char* second) {
    const TempDir folder;
    for (const char* name : {first, second}) folder.write(name, one_point_at(1));
    return times_in(folder.path());
  };
  const std::vector<TimeNs> stated = {1'583'836'591'082'000'000, 1'583'836'591'182'000'000};
  EXPECT_EQ(times_of("n1-2020-01-02+0800__TOP__1583836591082000.pcd.bin",
                     "n1-2020-01-02+0800__TOP__1583836591182000.pcd.bin"),
            stated);
  EXPECT_EQ(times_of("cloud_1583836591_082000000.bin", "cloud_1583836591_182000000.bin"), stated);
  EXPECT_EQ(times_of("cloud_1583836591_82000000.bin", "cloud_1583836591_182000000.bin"), stated);
  EXPECT_EQ(times_of("7_1583836591.082.bin", "8_1583836591.182.bin"), stated);
  const std::vector<TimeNs> at_rate = {0, 100'000'000};
  EXPECT_EQ(times_of("s_2023051012_001.bin", "s_2023051012_002.bin"), at_rate);
  EXPECT_EQ(times_of("1_1583836591_a.bin", "2_1583836591_a.bin"), at_rate);
}

TEST(Kitti360, GivesItsStampsFromAnyOfItsThreeFolders) {
  const TempDir drive;
  drive.write("velodyne_points/data/0000000000.bin", one_point_at(1));
  drive.write("velodyne_points/timestamps.txt", "1970-01-01 00:00:07.25\n");
  for (const char* folder :
       {".", "velodyne_points", "velodyne_points/data", "velodyne_points/data/"}) {
    EXPECT_THAT(times_in(drive / folder), testing::ElementsAre(7'250'000'000)) << folder;
  }
}

}  // namespace
}  // namespace rvoxel::test
