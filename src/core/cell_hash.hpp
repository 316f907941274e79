#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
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

/// A map from cells to small values. The entries lie in one array, in the order of insertion until
/// one is erased. An open-addressing table of their numbers is small enough to stay in the cache.
template <class Value>
class CellHash {
 public:
  struct Entry {
    CellKey key = kNoCell;
    Value value = {};
  };

  CellHash() { rehash(64); }

  std::size_t size() const { return entries_.size() - 1; }
  std::span<const Entry> entries() const { return std::span(entries_).subspan(1); }
  std::size_t bytes() const {
    return slots_.size() * sizeof(std::uint32_t) + entries_.capacity() * sizeof(Entry);
  }

  /// The cell's value, or `Value{}` if it has none.
  Value find(CellKey key) const { return entries_[slots_[probe(key)]].value; }

  /// The cell's value, which is `Value{}` if the cell is new. Valid until the next insertion.
  Value& operator[](CellKey key) {
    std::uint32_t& slot = slots_[probe(key)];
    if (slot != 0) return entries_[slot].value;
    slot = static_cast<std::uint32_t>(entries_.size());
    entries_.push_back({key, {}});
    if (size() * kSlotsPerCell > slots_.size()) rehash(2 * slots_.size());
    return entries_.back().value;
  }

  void erase(CellKey key) {
    std::size_t hole = probe(key);
    const std::uint32_t number = slots_[hole];
    if (number == 0) return;
    slots_[probe(entries_.back().key)] = number;
    entries_[number] = entries_.back();
    entries_.pop_back();
    // Slots that were probed past the hole move back into it, so that no tombstone is needed.
    for (std::size_t i = next(hole); slots_[i] != 0; i = next(i)) {
      if (((i - home(entries_[slots_[i]].key)) & mask_) < ((i - hole) & mask_)) continue;
      slots_[hole] = slots_[i];
      hole = i;
    }
    slots_[hole] = 0;
  }

  /// Empties the map and keeps its memory.
  void clear() {
    std::fill(slots_.begin(), slots_.end(), 0);
    entries_.resize(1);
  }

 private:
  // A sparse table, because each collision is a mispredicted branch.
  static constexpr std::size_t kSlotsPerCell = 4;

  std::size_t home(CellKey key) const { return key * 0x9E3779B97F4A7C15U >> shift_; }
  std::size_t next(std::size_t i) const { return (i + 1) & mask_; }

  std::size_t probe(CellKey key) const {
    std::size_t i = home(key);
    // Until the slot is empty or has the key. As two tests, one would be a coin toss.
    while (std::min<CellKey>(slots_[i], entries_[slots_[i]].key ^ key) != 0) i = next(i);
    return i;
  }

  void rehash(std::size_t capacity) {
    slots_.assign(capacity, 0);
    mask_ = capacity - 1;
    shift_ = 64 - std::countr_zero(capacity);
    for (std::uint32_t i = 1; i < entries_.size(); ++i) slots_[probe(entries_[i].key)] = i;
  }

  std::vector<Entry> entries_{1};  ///< The first stands for every absent cell.
  std::vector<std::uint32_t> slots_;
  std::size_t mask_ = 0;
  int shift_ = 0;
};

}  // namespace rvoxel
