#include <cstdio>
#include <random>
#include <rvoxel/io/trajectory.hpp>

#include "io/limits.hpp"
#include "io/reading.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::test {
namespace {

using io::TimeUnit;

/// The columns "time" in seconds, and "value", of each row.
std::vector<std::pair<TimeNs, double>> table_rows(const std::string& text) {
  const TempDir folder;
  io::TableReader table(folder.write("a table (копия).csv", text));
  const std::size_t time = table.column({"time"}).value_or(0);
  const std::size_t value = table.column({"value"}).value_or(2);
  std::vector<std::pair<TimeNs, double>> rows;
  while (table.next()) {
    rows.emplace_back(table.time_ns(time, TimeUnit::kSeconds), table.number(value));
  }
  return rows;
}

std::string table_refusal(const std::string& text) {
  return refusal_of([&] { table_rows(text); });
}

TEST(TableReader, GivesTheSameRowsHoweverTheFileWasSaved) {
  const std::string clean = "time,id,value\n1624182042.516937017,7,-1.5\n1624182043,8,2.5e-3\n";
  const std::vector<std::pair<TimeNs, double>> rows = {{1624182042516937017, -1.5},
                                                       {1624182043000000000, 0.0025}};
  std::vector<std::string> files = respellings(clean, ",");
  files.insert(files.end(),
               {clean, "sep=;\n" + replaced(clean, ",", ";"),
                replaced(clean, "\n", ",\n") + ",,,\n", "# " + replaced(clean, ",", "   "),
                replaced(clean, "value\n", "value\ns,,m\n"), "Group,,\n" + clean,
                replaced(clean, "-1",
                         "\xE2\x88\x92"
                         "1"),
                clean + std::string(99, '\0'),
                "Value [m],Time (s)\n-1.5,1624182042.516937017\n+.0025,1.624182043E+09\n"});
  for (const std::string& file : files) {
    EXPECT_EQ(table_rows(file), rows) << io::printable(file, 200);
  }
}

TEST(TableReader, KeepsUnitsWithTheirNamesInAHeaderPartedByBlanks) {
  const TempDir folder;
  const auto headings = [&](const std::string& text) {
    return io::TableReader(folder.write("table.txt", text)).headings();
  };
  const std::vector<std::string> expected = {"time [ms]", "id", "ax [m s^-2]"};
  EXPECT_EQ(headings("# time [ms] id ax [m s^-2]\n1 2 3\n"), expected);
  EXPECT_EQ(headings("time [ms] id ax [m s^-2]\n1,2,3\n"), expected);
  EXPECT_EQ(headings("t ax ay\n(s) (m s^-2) (m s^-2)\n1 2 3\n").back(), "ay [(m s^-2)]");
  EXPECT_EQ(headings("id x\n- [mm]\n1 3\n").back(), "x [[mm]]");
  EXPECT_EQ(headings("Time (ms)\n1\n"), std::vector<std::string>{"Time (ms)"});
}

TEST(TableReader, KeepsItsColumnsAcrossAnEmptyCell) {
  EXPECT_EQ(table_rows("time\tframe\tvalue\n1\t\t5\n2\t\t6\n").back().second, 6);
}

TEST(TableReader, NamesTheLineAndTheCauseOfDamage) {
  const std::string start = "time,id,value\n\n1.5,1,2.5\n";
  EXPECT_TRUE(
      mentions(table_refusal(start + "2.5,1,n/a\n"), {"копия", "line 4", "'n/a'", "value"}));
  EXPECT_TRUE(mentions(table_refusal(start + "2.5,1\n"), {"line 4", "no value"}));
  EXPECT_TRUE(mentions(table_refusal(start + "2.5,1,inf\n"), {"line 4", "finite"}));
  EXPECT_TRUE(mentions(table_refusal(start + "#N/A,1,2\n"), {"line 4", "#N/A"}));
  EXPECT_TRUE(mentions(table_refusal(start + "2.5,1,\"1,234\"\n"), {"line 4", "ambiguous"}));
  EXPECT_TRUE(mentions(table_refusal(start + "1.62418E+09,1,2\n"), {"line 4", "spreadsheet"}));
  EXPECT_TRUE(mentions(table_refusal(start + "9000000000,1,2\n"), {"line 4", "too large"}));
  EXPECT_TRUE(mentions(table_refusal("time,id,value\n1,(2),(3)\n2,3,4\n"), {"line 2", "(3)"}));
  EXPECT_TRUE(mentions(table_refusal("1 ? ?\n2 3 4\n"), {"line 1", "'?'"}));
  EXPECT_TRUE(mentions(table_refusal("time,value,Value\n1,2,3\n"), {"columns 2 and 3"}));
}

TEST(TableReader, TakesADamagedFirstRowForNeitherUnitsNorATitle) {
  for (const std::string row : {"n/a,n/a,n/a", "#N/A,#N/A,#N/A", "1,lost", "1.5x,7x,2.5x", "lost",
                                "?,,?", "lost,lost,lost\n# note", "lost\nlost"}) {
    EXPECT_TRUE(mentions(table_refusal("time,id,value\n" + row + "\n2,3,4\n"), {"line 2"})) << row;
  }
  EXPECT_TRUE(mentions(table_refusal("time,id,value\ns,,m\nlost\n2,3,4\n"), {"line 3"}));
  EXPECT_TRUE(mentions(table_refusal("1.5 lost\n2 3 4\n"), {"line 1"}));
  EXPECT_TRUE(mentions(table_refusal("null null null\n2 3 4\n"), {"line 1"}));
}

TEST(TableReader, PassesOverUnitsRulesAndCommentsBelowTheHeader) {
  for (const std::string row : {"s,n/a,m/s^2", "[s],[-],[furlong]", "----,--,-----", "# a note",
                                "seconds,count,metres", "float64,int32,float32"}) {
    EXPECT_EQ(table_rows("time,id,value\n" + row + "\n2,3,4\n").size(), 1) << row;
  }
}

TEST(TableReader, KeepsATitleWithANumberAboveACommentedHeader) {
  EXPECT_EQ(table_rows("Run 3 indoors\n# value id time\n2 3 4\n").at(0).second, 2);
}

TEST(TableReader, TellsALostCellFromAnEmptyOneOrANote) {
  const auto refusal = [](const std::string& row) {
    const TempDir folder;
    io::TableReader table(folder.write("a.csv", "a,b,c,note\n1,2,3\n" + row));
    return refusal_of([&] {
      while (table.next()) table.require_usual_width();
    });
  };
  for (const char* row : {"1,2,\n", "1,2,3,turn\n", "1,2,3,,\n"}) {
    EXPECT_EQ(refusal(row), "(accepted)") << row;
  }
  for (const char* row : {"1,3\n", "1,2,5,3\n", "1,2,"}) {
    EXPECT_TRUE(mentions(refusal(row), {"line 3", "cells"})) << row;
  }
}

TEST(Trajectory, ComesWholeThroughAPipe) {
  std::string text;
  for (int i = 0; i < 20'000; ++i) text += std::to_string(i) + " 2.5 3.5\n";
  const TempDir folder;
  FILE* pipe = popen(("cat '" + folder.write("a.txt", text).string() + "'").c_str(), "r");
  EXPECT_EQ(io::read_trajectory("/dev/fd/" + std::to_string(fileno(pipe))).poses.size(), 20'000);
  pclose(pipe);
}

TEST(TableReader, AcceptsARoundStampAmongExactOnesWithExponents) {
  EXPECT_EQ(table_rows("1.7e+09 0 0\n1.7000000001e+09 0 0\n").front().first,
            1'700'000'000'000'000'000);
}

TEST(TableReader, RefusesBinaryDataAndEndlessLines) {
  EXPECT_TRUE(mentions(table_refusal(std::string("1,2\0\0\x80?", 7)), {"binary"}));
  EXPECT_TRUE(
      mentions(table_refusal(std::string(2 * io::kMaxLineBytes, '1')), {"line 1", "limit"}));
}

TEST(LineReader, FindsEveryLineAcrossBlockBoundaries) {
  std::mt19937 random(1);
  std::vector<std::string> lines;
  std::string text;
  for (int i = 0; i < 100'000; ++i) {
    lines.emplace_back(1 + random() % 3, static_cast<char>('a' + i % 26));
    text += lines.back() + std::array{"\n", "\r\n", "\r"}[random() % 3];
  }
  const TempDir folder;
  for (const std::string& bytes : {text, as_utf16(text)}) {
    io::LineReader reader(folder.write("lines.txt", bytes));
    std::vector<std::string> read;
    for (io::Line line; reader.next(line);) read.emplace_back(line.text);
    EXPECT_TRUE(read == lines);
  }
}

TEST(TextFile, DecodesUtf16BeyondAsciiAndStopsAtItsLimit) {
  const TempDir folder;
  const auto path = folder.write("a.json", "\xFF\xFE\x16\x04\x30\x57\x3D\xD8\x97\xDE");
  EXPECT_EQ(io::read_text_file(path, 100), "Ж地🚗");
  EXPECT_TRUE(mentions(refusal_of([&] { io::read_text_file(path, 4); }), {"a.json", "limit"}));
  EXPECT_TRUE(mentions(refusal_of([&] { io::read_text_file(folder.path(), 4); }), {"folder"}));
}

TEST(Numbers, StampsAreExactInEveryUnit) {
  std::mt19937_64 random(2);
  for (int i = 0; i < 1000; ++i) {
    const auto time_ns = static_cast<TimeNs>(1'000'000'000 + random() % 4'000'000'000'000'000'000);
    for (const TimeUnit unit : io::kTimeUnits) {
      std::string text = std::to_string(time_ns);
      text.insert(text.size() - static_cast<std::size_t>(unit), ".");
      EXPECT_EQ(io::parse_stamp(text, unit).value_or(io::Stamp()).time_ns, time_ns) << text;
    }
  }
  EXPECT_EQ(io::parse_stamp("-1.0000000006", TimeUnit::kSeconds).value_or(io::Stamp()).time_ns,
            -1'000'000'001);
}

TEST(Numbers, ShortDecimalsAreReadAsTheStandardLibraryReadsThem) {
  std::mt19937 random(5);
  int numbers = 0;
  for (int i = 0; i < 20'000; ++i) {
    std::string text(random() % 16, ' ');
    for (char& c : text) c = "01234567890123456789.-"[random() % 22];
    if (text.ends_with('.')) continue;
    const std::optional<double> ours = io::parse_short_decimal(text);
    EXPECT_EQ(ours, io::parse_whole<double>(text)) << text;
    numbers += ours ? 1 : 0;
  }
  EXPECT_GT(numbers, 10'000);
  EXPECT_TRUE(std::signbit(io::parse_short_decimal("-0.000").value_or(0)));
}

TEST(Row, GivesBackCellsOfAnyLengthAndBytes) {
  std::mt19937 random(6);
  for (int i = 0; i < 500; ++i) {
    std::vector<std::string> cells(1 + random() % 40);
    std::string line;
    for (std::string& cell : cells) {
      cell.assign(random() % 11, "-1+\xAC\xFF"[random() % 5]);
      line += cell + ",";
    }
    const io::Row row(line, ',');
    ASSERT_EQ(row.size_with_empty(), cells.size() + 1);
    for (std::size_t j = 0; j < cells.size(); ++j) EXPECT_EQ(row[j], cells[j]);
  }
}

TEST(Numbers, DatesAreTakenAsUtc) {
  EXPECT_EQ(io::parse_date_time("2011-09-26 13:10:51.158069617"), 1'317'042'651'158'069'617);
  EXPECT_EQ(io::parse_date_time("2011-02-30 13:10:51"), std::nullopt);
}

TEST(Words, MessagesHoldNoControlOrStrayBytes) {
  EXPECT_EQ(io::printable("Ж\x1B[2J\xFF\xED\xA0\x80"), "Ж?[2J????");
  EXPECT_EQ(io::printable("abcdef", 3), "abc...");
}

}  // namespace
}  // namespace rvoxel::test
