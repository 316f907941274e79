#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace rvoxel {

/// A grid cell's three indices in 21 bits each. Indices wrap, so two cells share a key only when
/// they are two million cells apart.
using CellKey = std::uint64_t;
inline constexpr int kCellBits = 21;
inline constexpr std::uint32_t kCellMask = (1U << kCellBits) - 1;
inline constexpr CellKey kNoCell = ~CellKey{0};

inline CellKey cell_key(std::int64_t x, std::int64_t y, std::int64_t z) {
  const auto bits = [](std::int64_t index) { return static_cast<CellKey>(index) & kCellMask; };
  return bits(x) | bits(y) << kCellBits | bits(z) << 2 * kCellBits;
}

/// A map from cells to small values: open addressing with linear probing.
template <class Value>
class CellHash {
 public:
  CellHash() { rehash(64); }

  std::size_t size() const { return size_; }
  std::size_t bytes() const { return slots_.size() * sizeof(Slot); }

  /// The cell's value, or `Value{}` if it has none.
  Value find(CellKey key) const { return slots_[probe(key)].value; }

  /// The cell's value, which is `Value{}` if the cell is new. Valid until the next insertion.
  Value& operator[](CellKey key) {
    std::size_t i = probe(key);
    if (slots_[i].key == key) return slots_[i].value;
    if (++size_ * kSlotsPerCell > slots_.size()) {
      rehash(2 * slots_.size());
      i = probe(key);
    }
    slots_[i].key = key;
    return slots_[i].value;
  }

  [[gnu::always_inline]] void prefetch(CellKey key) const {
    __builtin_prefetch(&slots_[home(key)]);
  }

  void erase(CellKey key) {
    std::size_t hole = probe(key);
    if (slots_[hole].key != key) return;
    // Entries that probed past the hole move back into it, so that no tombstone is needed.
    for (std::size_t i = next(hole); slots_[i].key != kNoCell; i = next(i)) {
      if (((i - home(slots_[i].key)) & mask_) < ((i - hole) & mask_)) continue;
      slots_[hole] = slots_[i];
      hole = i;
    }
    slots_[hole] = Slot{};
    --size_;
  }

  /// Empties the map and keeps its memory.
  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot{});
    size_ = 0;
  }

 private:
  struct Slot {
    CellKey key = kNoCell;
    Value value = {};
  };

  // A sparse table, because each collision is a mispredicted branch.
  static constexpr std::size_t kSlotsPerCell = 3;

  std::size_t home(CellKey key) const { return key * 0x9E3779B97F4A7C15U >> shift_; }
  std::size_t next(std::size_t i) const { return (i + 1) & mask_; }

  std::size_t probe(CellKey key) const {
    std::size_t i = home(key);
    while (slots_[i].key != key && slots_[i].key != kNoCell) i = next(i);
    return i;
  }

  void rehash(std::size_t capacity) {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(capacity));
    mask_ = capacity - 1;
    shift_ = 64 - std::countr_zero(capacity);
    for (const Slot& slot : old) {
      if (slot.key != kNoCell) slots_[probe(slot.key)] = slot;
    }
  }

  std::vector<Slot> slots_;
  std::size_t size_ = 0;
  std::size_t mask_ = 0;
  int shift_ = 0;
};

}  // namespace rvoxel
