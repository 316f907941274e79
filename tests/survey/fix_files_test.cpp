#include "io/bag_writers.hpp"
#include "io/fixes/read_fixes.hpp"
#include "io/reading.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

class FixFiles : public testing::Test {
 protected:
  gnss::FixLog read(const std::string& text) const {
    return io::read_fixes(folder.write("fixes.csv", text), folder.path());
  }
  std::string refusal_of_table(const std::string& text) const {
    return refusal([&] { read(text); });
  }

  TempDir folder;
};

TEST_F(FixFiles, ATableIsReadHoweverItWasSaved) {
  const std::string table =
      "time,lon,lat,alt,sigma_north,sigma_east,sigma_up\n"
      "1700000000.5,11.625,48.25,550.5,0.25,0.5,0.75\n"
      "1700000001.5,11.875,48.75,551.5,0.25,0.5,0.75\n";
  for (const std::string& text : respellings(table, ",")) {
    const gnss::FixLog log = read(text);
    ASSERT_EQ(log.fixes.size(), 2) << text;
    EXPECT_TRUE(log.is_geodetic);
    EXPECT_EQ(log.fixes[1].time_ns, 1'700'000'001'500'000'000);
    EXPECT_EQ(log.fixes[1].position, Eigen::Vector3d(48.75, 11.875, 551.5));
    EXPECT_EQ(log.fixes[1].sigmas_m, Eigen::Vector3d(0.5, 0.25, 0.75));
  }
}

TEST_F(FixFiles, OtherToolsColumnsAreKnown) {
  const auto first = [&](const std::string& text) { return read(text).fixes.at(0); };
  EXPECT_FALSE(read("t,easting,northing,height\n1,690000,5340000,550\n").is_geodetic);
  EXPECT_NEAR(first("t,lat_rad,lon_rad,h\n1,0.5,1,9\n").position[0], 28.6478898, 1e-7);
  EXPECT_EQ(first("t,x,y,z,h_acc,v_acc\n1,2,3,4,0.5,2\n").sigmas_m, Eigen::Vector3d(0.5, 0.5, 2));
  EXPECT_EQ(first("t,x,y,z,acc_x,acc_y,acc_z\n1,2,3,4,5,6,7\n").sigmas_m, Eigen::Vector3d::Zero());
  EXPECT_EQ(first("1 2 3 4 0 0 0 1\n").position, Eigen::Vector3d(2, 3, 4));
  // By pyproj, from EPSG:4979 to EPSG:4978.
  const gnss::Fix centred = first("t,x,y,z\n1,4172532.1879,856497.8531,4732137.8974\n");
  EXPECT_LT((centred.position - Eigen::Vector3d(48.2, 11.6, 550)).head<2>().norm(), 1e-8);
  EXPECT_NEAR(centred.position[2], 550, 1e-3);
}

TEST_F(FixFiles, RowsWithoutAFixAreCountedAndTheRestIsSorted) {
  const gnss::FixLog log = read(
      "time,lat,lon,alt,status\n3,48.1,11,500,FIXED\n2,48.2,11,,FLOAT\n4,0,0,0,FIXED\n"
      "5,nan,nan,nan,FIXED\n6,48.3,11,500,NO_FIX\n7,48.3,11,500,-1\n");
  ASSERT_EQ(log.fixes.size(), 2);
  EXPECT_EQ(log.without_fix, 4);
  EXPECT_FALSE(log.fixes[0].has_height);
  EXPECT_TRUE(log.fixes[1].has_height);
  EXPECT_NE(log.fixes[0].status, log.fixes[1].status);
  EXPECT_EQ(read("time,lat,lon,quality\n1,48,11,0\n2,48,11,4\n").without_fix, 1);
  EXPECT_FALSE(read("time,lat,lon,alt\n1,48,11,0\n").fixes.at(0).has_height);
}

TEST_F(FixFiles, WhatCannotBeAFixIsRefusedWithItsCause) {
  EXPECT_THAT(refusal_of_table("time,lat,lon\n1,139.7,35.7\n"), says("fixes.csv", "swapped"));
  EXPECT_THAT(refusal_of_table("time,lat,lon\n1,4812.5,1136.2\n"), says("decimal degrees"));
  EXPECT_THAT(refusal_of_table("1,48.2,11.6,550\n"), says("add a header"));
  EXPECT_THAT(refusal_of_table("time,lat,lon,alt [ft]\n1,48,11,1800\n"), says("alt [ft]"));
  EXPECT_THAT(refusal_of_table("time,x,y,z\n1,2,3,4\n2,3,x,5\n"), says("line 3"));
  EXPECT_THAT(refusal_of_table(""), says("fixes.csv"));
  EXPECT_THAT(refusal([&] { io::read_fixes("/fix", folder.path()); }), says("no such file"));
}

TEST_F(FixFiles, ATopicGivesItsStatusAndCovariance) {
  BagMessages messages = short_recording(Wire::kCdr);
  for (TimeNs i = 0; i < 3; ++i) {
    const TimeNs time_ns = kBagStartNs + i * kScanNs;
    WireWriter fix(Wire::kCdr);
    fix.header(time_ns).put(static_cast<std::int8_t>(i - 1)).put(std::uint16_t{1});
    fix.doubles({48, 11, i == 1 ? 500 : std::nan("")}).doubles({1, 0, 0, 0, 4, 0, 0, 0, 9});
    messages.push_back({"/fix", "sensor_msgs/NavSatFix", time_ns, fix.put(i == 1).bytes()});
  }
  const auto bag = folder.write("a.mcap", mcap_bag(messages, Wire::kCdr));
  for (const std::string& source : {std::string("/fix"), bag.string()}) {
    const gnss::FixLog log = io::read_fixes(source, bag);
    ASSERT_EQ(log.fixes.size(), 2);
    EXPECT_EQ(log.without_fix, 1);
    EXPECT_EQ(log.fixes[0].time_ns, kBagStartNs + kScanNs);
    EXPECT_EQ(log.fixes[0].sigmas_m, Eigen::Vector3d(1, 2, 3));
    EXPECT_EQ(log.fixes[1].sigmas_m,
              Eigen::Vector3d::Zero());  // Its covariance is of no known type.
    EXPECT_EQ(log.fixes[1].status, 1);
    EXPECT_FALSE(log.fixes[1].has_height);
  }
  EXPECT_THAT(refusal([&] { io::read_fixes("/gps", bag); }), says("/gps", "topics are /fix"));
}

TEST_F(FixFiles, KittisOxtsRecordsAreFixes) {
  folder.write("oxts/timestamps.txt", "2011-09-26 13:10:51.16\n");
  folder.write("oxts/data/0000000000.txt",
               "49.5 8.25 100 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0.125 0 4 8 4 4 0\n");
  const gnss::Fix fix = io::read_fixes("oxts", folder.path()).fixes.at(0);
  EXPECT_EQ(fix.time_ns, 1'317'042'651'160'000'000);
  EXPECT_EQ(fix.position, Eigen::Vector3d(49.5, 8.25, 100));
  EXPECT_EQ(fix.sigmas_m[0], 0.125);
}

}  // namespace
}  // namespace rvoxel::test
