#include "config/json_file.hpp"

#include <nlohmann/json.hpp>

#include "config/settings.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel {
namespace {

using test::refusal;
using test::says;

nlohmann::ordered_json read_as_json(const std::string& bytes) {
  const test::TempDir folder;
  return read_json_file(folder.write("a file.json", bytes), 1);
}

TEST(JsonFile, ReadsWhatWindowsEditorsSave) {
  const std::string text = "// a title\r\n\r\n{\r\n\t\"a\": 1.5\r\n}\r\n";
  std::string little = "\xFF\xFE";
  std::string big = "\xFE\xFF";
  for (const char c : text) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& bytes : {text, "\xEF\xBB\xBF" + text, little, big}) {
    EXPECT_EQ(read_as_json(bytes).dump(), R"({"a":1.5})");
  }
}

TEST(JsonFile, ReadsPastATitle) {
  for (const std::string title :
       {"Rig 3, \"Zürich\" (date: May)\n", "# A title\r\n\r\n2026\r\n", "[Run 3]\n",
        "Date: 2026-05-03\n", "Sequence 04\n", "Method: the one for the van\n",
        "walk.bag: my first try\n", "https://example.org/rig\n", "Rig\n-----\n", "10:30\n",
        "# map.seed: 3\n", "/* was:\n{\"a\": 2}\n*/\nTitle\n// {\n"}) {
    EXPECT_EQ(read_as_json(title + R"(  {"a": 1.5})").dump(), R"({"a":1.5})") << title;
  }
  EXPECT_EQ(read_as_json("```json\n{\"a\": \"```\"}\n```\n")["a"], "```");
  EXPECT_EQ(read_as_json("# Title\n\n```json\n{\"a\": 2}\n```\n")["a"], 2);
  EXPECT_THAT(refusal([] { read_as_json("Title\n\n{\n\"a\": one}"); }), says("line 4"));
}

TEST(JsonFile, TakesNoSettingForATitle) {
  for (const std::string line :
       {"\"seed\": 3,", "map.seed = 3", "Title {", "map.voxel_size_m: 2", "map.voxel_size_m:2",
        "MAP.Voxel_Size_M : 2 as before", "voxel_size_m 2", "- 'map.seed': 3", "Seed: 3",
        "map:", "map.voxelsize: 2  # was 3", "methods: paper, default", "--max-scans 50"}) {
    EXPECT_THAT(refusal([&] { read_as_json("Title\n" + line + "\n{}"); }),
                says("a file.json: line 2", line, "inside the braces"));
  }
  EXPECT_THAT(refusal([] { read_as_json("[\n{}\n]"); }), says("holds a JSON array"));
}

TEST(JsonFile, TakesNoKeyOfTheConfigurationForATitle) {
  Config config;
  for (const Setting& setting : settings_of(config)) {
    for (const std::string& key : {setting.key, setting.key.substr(setting.key.find('.') + 1)}) {
      EXPECT_THAT(refusal([&] { read_as_json(key + ": 2\n{}"); }), says("line 1", key));
    }
  }
}

TEST(JsonFile, NamesADecimalComma) {
  for (const std::string number : {"0,5", "-12,050", "1,5e-3"}) {
    EXPECT_THAT(refusal([&] { read_as_json("{\"a\": 1,\n\"b\": " + number + ", \"c\": 2}"); }),
                says("a file.json: line 2: '" + number + "' has a comma", "0.5"));
  }
  EXPECT_THAT(refusal([] { read_as_json(R"({"a": [0,05]})"); }), says("'0,05' has a comma"));
  EXPECT_THAT(refusal([] { read_as_json(R"({"a": [1,2)"); }), says("unexpected end"));
}

TEST(JsonFile, NamesTheLineOfBadSyntax) {
  EXPECT_THAT(refusal([] { read_as_json("{\n\"a\": 1,\n\"b\": 0,5\n}"); }),
              says("a file.json", "line 3", "decimal points"));
  EXPECT_THAT(refusal([] { read_as_json(""); }), says("a file.json: is empty"));
  EXPECT_THAT(refusal([] { read_as_json("[1]"); }), says("a file.json", "object"));
  EXPECT_THAT(refusal([] { read_as_json(R"({"a": 1e999})"); }), says("a file.json", "1e999"));
}

TEST(JsonFile, RefusesAKeyGivenTwice) {
  EXPECT_THAT(refusal([] { read_as_json(R"({"a": {"b": 1}, "c": {"b": 1}, "a": 2})"); }),
              says("'a'", "twice"));
}

TEST(JsonFile, RefusesWhatIsPastTheLimits) {
  EXPECT_THAT(refusal([] { read_as_json(std::string(1'000'000, '[')); }), says("32 levels"));
  std::string objects = "[";
  for (int i = 0; i < 500'000; ++i) objects += "{},";
  EXPECT_THAT(refusal([&] { read_as_json(objects); }), says("500000 values"));
  EXPECT_THAT(refusal([] { read_as_json("{}" + std::string(kMaxJsonBytes, ' ')); }),
              says("a file.json", "16"));
}

TEST(JsonFile, RefusesANewerFormat) {
  EXPECT_THAT(refusal([] { read_as_json(R"({"format_version": 2})"); }),
              says("format_version 2", "newer rvoxel"));
}

}  // namespace
}  // namespace rvoxel
