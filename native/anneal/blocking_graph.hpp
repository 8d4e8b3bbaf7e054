// The directional blocking graph of one state, along all three axes at once, and its movable sets.
#pragma once

#include <algorithm>
#include <utility>

#include "anneal/rows.hpp"

namespace keypiece::anneal {

inline constexpr int kMostSets = 256;  // along one axis in one state

// For up to `Most` pieces. K is their number, for loops that are unrolled, or 0 for any number.
template <int Most, int K>
class BlockingGraph {
 public:
  std::array<Row<Most>, K ? K : Most> rows{};

  explicit BlockingGraph(int pieces) : pieces_(pieces) {}

  int pieces() const { return K ? K : pieces_; }
  Mask all() const { return (1u << pieces()) - 1; }

  int arrows() const {
    int count = 0;
    for (int a = 0; a < pieces(); ++a) count += rows[a].count() - 3;
    return count;
  }

  std::uint64_t digest() const {
    std::uint64_t sum = 0;
    for (int a = 0; a < pieces(); ++a)
      for (auto word : rows[a].words) sum = sum * 0x9e3779b97f4a7c15 + word;
    return sum;
  }

  // Turns what each piece touches into all that it pushes. The functions below need that.
  void close() {
    for (int via = 0; via < pieces(); ++via) {
      const Row<Most> onward = rows[via];
      for (int a = 0; a < pieces(); ++a) rows[a].extend(via, onward);
    }
  }

  // What every piece pushes. Along an axis where that is everything, nothing can move.
  Row<Most> common() const {
    Row<Most> common = rows[0];
    for (int a = 1; a < pieces(); ++a) common.intersect(rows[a]);
    return common;
  }

  // Lists the unions of what single pieces push, short of everything, and gives their number.
  // sets[0] is the empty one.
  int movable_sets(int axis, Mask* sets) const {
    int found = 1;
    sets[0] = 0;
    Mask open = 0;
    for (int a = 0; a < pieces(); ++a) open |= Mask(rows[a].along(axis) != all()) << a;
    for (Mask last = 0; open; open &= open - 1) {
      const Mask pushed = rows[std::countr_zero(open)].along(axis);
      if (std::exchange(last, pushed) == pushed ||
          std::find(sets, sets + found, pushed) != sets + found)
        continue;
      for (int i = 0, before = found; i < before && found < kMostSets; ++i) {
        const Mask set = sets[i] | pushed;
        if (set != all() && std::find(sets, sets + found, set) == sets + found) sets[found++] = set;
      }
    }
    return found;
  }

  // Also true if nothing moves at all.
  bool has_single_key() const {
    int moves = 0;
    for (int axis = 0; axis < 3; ++axis) {
      Mask sets[kMostSets];
      const int found = movable_sets(axis, sets);
      if ((moves += found - 1) > 1) return false;
      if (found == 2 && std::popcount(sets[1]) != 1 && std::popcount(sets[1]) != pieces() - 1)
        return false;
    }
    return true;
  }

 private:
  int pieces_;
};

}  // namespace keypiece::anneal
