#include "core/cell_hash.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace rvoxel {
namespace {

TEST(CellHash, AgreesWithAnOrderedMapUnderRandomInsertionsAndRemovals) {
  std::mt19937 random(1);
  const auto index = [&] { return static_cast<int>(random() % 11) - 5; };
  CellHash<int> hash;
  std::map<CellKey, int> expected;
  for (int i = 1; i < 20000; ++i) {
    const CellKey key = cell_key(index(), index(), index());
    ASSERT_EQ(hash.find(key), expected.contains(key) ? expected[key] : 0);
    if (random() % 2 == 0) {
      hash[key] = expected[key] = i;
    } else {
      hash.erase(key);
      expected.erase(key);
    }
    ASSERT_EQ(hash.size(), expected.size());
  }
}

TEST(CellKey, TellsSignsAndAxesApart) {
  EXPECT_NE(cell_key(-1, 0, 0), cell_key(1, 0, 0));
  EXPECT_NE(cell_key(-1, 0, 0), cell_key(-1, -1, 0));
  EXPECT_NE(cell_key(0, 1, 0), cell_key(0, 0, 1));
  EXPECT_NE(cell_key(-1, -1, -1), kNoCell);
}

}  // namespace
}  // namespace rvoxel
