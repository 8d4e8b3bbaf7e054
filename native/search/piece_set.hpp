// Sets of pieces as bit masks, and the directional blocking graph between pieces.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace keypiece::search {

template <std::size_t Words>
struct PieceSet {
  std::array<std::uint64_t, Words> words{};

  static PieceSet first(int count) {
    PieceSet set;
    for (int piece = 0; piece < count; ++piece) set.add(piece);
    return set;
  }
  void add(int piece, bool when = true) {
    words[word(piece)] |= std::uint64_t{when} << (piece & 63);
  }
  bool has(int piece) const { return words[word(piece)] >> (piece & 63) & 1; }
  bool empty() const { return *this == PieceSet{}; }
  bool operator==(const PieceSet&) const = default;
  int size() const {
    int count = 0;
    for (auto bits : words) count += std::popcount(bits);
    return count;
  }
  // The set must not be empty.
  int lowest() const {
    std::size_t i = 0;
    while (i + 1 < Words && !words[i]) ++i;
    return int(i) * 64 + std::countr_zero(words[i]);
  }
  PieceSet operator|(PieceSet other) const {
    for (std::size_t i = 0; i < Words; ++i) other.words[i] |= words[i];
    return other;
  }
  PieceSet operator-(PieceSet other) const {
    for (std::size_t i = 0; i < Words; ++i) other.words[i] = words[i] & ~other.words[i];
    return other;
  }
  template <class Visit>
  void each(Visit visit) const {
    for (std::size_t i = 0; i < Words; ++i)
      for (auto bits = words[i]; bits; bits &= bits - 1)
        visit(int(i) * 64 + std::countr_zero(bits));
  }

 private:
  static std::size_t word(int piece) { return Words == 1 ? 0 : std::size_t(piece) >> 6; }
};

// Arrows from each piece to the pieces that block it along one direction. A set can move exactly
// when no arrow leaves it.
template <class Set>
class BlockingGraph {
 public:
  void reset(int count) {
    ahead_.assign(count, {});
    behind_.assign(count, {});
  }
  void add(int piece, int blocker, bool when) {
    ahead_[piece].add(blocker, when);
    behind_[blocker].add(piece, when);
  }
  // Whether every piece pushes every other, so that no proper set can move.
  bool rigid(const Set& all) const { return reach(ahead_, 0) == all && reach(behind_, 0) == all; }
  // The piece and all that it pushes, forwards (+1) or backwards (-1).
  Set pushed(int piece, int sign) const { return reach(sign > 0 ? ahead_ : behind_, piece); }

  // Calls visit(set) for each proper set that can move forwards, until it returns false.
  template <class Visit>
  bool each_movable(const Set& all, Visit visit) const {
    return each_movable(all, visit, [](const Set&, const Set&) { return true; });
  }

  // The same by branch and bound: none is visited that takes and leaves what `suits` refuses.
  template <class Visit, class Suits>
  bool each_movable(const Set& all, Visit visit, Suits suits) const {
    return rigid(all) || branch(all, {}, all, visit, suits);
  }

 private:
  static Set reach(const std::vector<Set>& arrows, int piece) {
    Set seen, fresh;
    fresh.add(piece);
    while (!fresh.empty()) {
      seen = seen | fresh;
      Set next;
      fresh.each([&](int from) { next = next | arrows[from]; });
      fresh = next - seen;
    }
    return seen;
  }

  // Taking a piece takes all that it pushes, and leaving it leaves all that push it, so every
  // branch ends in a movable set.
  template <class Visit, class Suits>
  bool branch(const Set& all, const Set& taken, const Set& open, Visit& visit, Suits& suits) const {
    if (!suits(taken, all - taken - open)) return true;
    if (open.empty()) return taken.empty() || taken == all || visit(taken);
    const int piece = open.lowest();
    const Set along = pushed(piece, 1);
    return branch(all, taken, open - pushed(piece, -1), visit, suits) &&
           branch(all, taken | along, open - along, visit, suits);
  }

  std::vector<Set> ahead_, behind_;
};

}  // namespace keypiece::search
