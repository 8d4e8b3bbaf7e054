// A shape cut into pieces, with the overlap of every pair of pieces at every offset.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace keypiece::anneal {

inline constexpr int kMostPieces = 24, kMostVoxels = 4096;

// One entry of a pair's table. The low bits hold kEmpty plus the number of voxels that overlap at
// that offset, so that kCollides is set exactly when some do.
using Entry = std::uint16_t;
inline constexpr Entry kEmpty = 0x0fff, kCollides = 0x1000;
inline constexpr Entry kEdge = 0x2000;  // the rim of the table: the pair has slid wholly apart
inline constexpr Entry kNear = 0x4000;  // the last search would differ if this became free
inline constexpr Entry kUsed = 0x8000;  // the last search would differ if this collided

inline int overlap(Entry entry) { return (entry & (kEdge - 1)) - kEmpty; }

// The shape. Offsets and voxels share one linear index, so a shift is one addition.
struct VoxelGraph {
  std::array<int, 3> side, stride;
  int table_size;
  std::vector<int> place;
  std::vector<std::array<int, 3>> cell;
  std::vector<std::array<std::uint16_t, 6>> joined;  // voxel count where there is no neighbour

  int voxels() const { return int(place.size()); }
};

// Piece a, shifted by `offset` against piece b, has just become free of it or begun to overlap it.
struct Flip {
  int a, b, offset;
  bool freed;
};

class Partition {
 public:
  static constexpr std::uint8_t kHole = 0x3e, kNobody = 0x3f;

  Partition(const VoxelGraph& graph, int pieces, const std::uint8_t* owners)
      : graph_(graph),
        pieces_(pieces),
        owner_(owners, owners + graph.voxels()),
        around_(2 * graph.table_size, kNobody),
        slot_(graph.voxels()),
        queue_(graph.voxels() + 1) {
    owner_.push_back(kNobody);
    std::vector<Entry> blank(graph.table_size, kEmpty | kEdge);
    for (int x = 1; x < 2 * graph.side[0]; ++x)
      for (int y = 1; y < 2 * graph.side[1]; ++y)
        std::fill_n(&blank[x * graph.stride[0] + y * graph.stride[1] + 1], 2 * graph.side[2] - 1,
                    kEmpty);
    table_.reserve(blank.size() * pieces * (pieces - 1) / 2);
    for (int a = 0; a < pieces; ++a)
      for (int b = a + 1; b < pieces; ++b) {
        origin_[a][a] = origin_[b][b] = graph.table_size / 2;  // never read, but in range
        origin_[a][b] = origin_[b][a] = int(table_.size()) + graph.table_size / 2;
        table_.insert(table_.end(), blank.begin(), blank.end());
      }
    for (int voxel = 0; voxel < graph.voxels(); ++voxel) join(voxel, owner_[voxel]);
    for (int a = 0; a < pieces; ++a)
      for (int b = a + 1; b < pieces; ++b)
        for (int mine : places_[a])
          for (int theirs : places_[b]) ++table_[origin_[a][b] + theirs - mine];
  }

  const VoxelGraph& graph() const { return graph_; }
  int owner(int voxel) const { return owner_[voxel]; }
  void copy_owners(std::vector<std::uint8_t>& copy) const {
    copy.assign(owner_.begin(), owner_.end() - 1);
  }
  // The owners by their offsets from a voxel.
  const std::uint8_t* owners_around(int voxel) const {
    return &around_[graph_.table_size / 2 + graph_.place[voxel]];
  }
  int holes() const { return holes_; }
  int size(int piece) const { return int(places_[piece].size()); }
  const Entry* table() const { return table_.data(); }
  // For a < b, the entry of a shifted by s against b is at origin(a, b) + s.
  int origin(int a, int b) const { return origin_[a][b]; }

  // Gives a voxel to another piece or to kHole, and adds the watched entries that it flips to
  // `flips`.
  void hand_over(int voxel, int to, std::vector<Flip>& flips) {
    const int from = owner_[voxel], at = graph_.place[voxel];
    transfer(voxel, to, [&](int other, unsigned seen) {
      if (seen & kNear) list_flips(from, other, at, kNear | kCollides, flips);
      if (seen & kUsed) list_flips(to, other, at, kUsed, flips);
    });
  }
  void hand_over(int voxel, int to) {
    transfer(voxel, to, [](int, unsigned) {});
  }

  // Whether the voxel's piece is connected without it.
  bool can_spare(int voxel) {
    // The flood marks voxels in `owner_` itself, and has no branch that depends on the shape.
    constexpr std::uint8_t kWanted = 0x40, kSeen = 0x80;
    std::uint8_t* const owner = owner_.data();
    std::uint16_t* const queue = queue_.data();
    const std::uint8_t piece = owner[voxel];
    const auto& around = graph_.joined[voxel];
    int wanted = -1, tail = 1;
    for (auto near : around) {
      wanted += owner[near] == piece;
      queue[0] = owner[near] == piece ? near : queue[0];
    }
    if (wanted <= 0) return wanted == 0;
    for (auto near : around) owner[near] |= owner[near] == piece ? kWanted : 0;
    owner[voxel] |= kSeen;
    owner[queue[0]] |= kSeen;
    for (int head = 0; wanted && head < tail; ++head)
      for (auto near : graph_.joined[queue[head]]) {
        const int fresh = (owner[near] & ~kWanted) == piece;
        wanted -= owner[near] == (piece | kWanted);
        owner[near] |= std::uint8_t(fresh << 7);
        queue[tail] = near;
        tail += fresh;
      }
    while (tail--) owner[queue[tail]] = piece;
    for (auto near : around) owner[near] &= kNobody;
    owner[voxel] = piece;
    return !wanted;
  }

  void watch_used(int index) { watch(index, kUsed); }
  // Watches an offset that a state has, and the six next to it.
  void watch_state(int index) {
    if (table_[index] & kUsed) return;
    watch(index, kUsed);
    for (int step : graph_.stride) {
      watch(index + step, kNear);
      watch(index - step, kNear);
    }
  }
  void clear_watches() {
    for (int index : watched_) table_[index] &= Entry(~(kUsed | kNear));
    watched_.clear();
  }

 private:
  void watch(int index, Entry flag) {
    table_[index] |= flag;
    watched_.push_back(index);
  }

  template <class Report>
  void transfer(int voxel, int to, Report report) {
    const int from = owner_[voxel], at = graph_.place[voxel];
    leave(voxel);
    for (int other = 0; other < pieces_; ++other) {
      const bool take = other != from && from != kHole, give = other != to && to != kHole;
      if (take && give)
        recount<true, true>(from, to, other, at, report);
      else if (take)
        recount<true, false>(from, from, other, at, report);
      else if (give)
        recount<false, true>(to, to, other, at, report);
    }
    join(voxel, to);
  }

  // Moves the overlaps of the voxel at `at` with piece `other` from one table to another.
  // Reports kNear if a watched entry became free, and kUsed if one now collides.
  template <bool Take, bool Give, class Report>
  void recount(int from, int to, int other, int at, Report report) {
    const auto run = [&]<int Taken, int Given> {
      Entry* const taken = table_.data() + origin_[from][other] - Taken * at;
      Entry* const given = table_.data() + origin_[to][other] - Given * at;
      unsigned freed = 0, hit = 0;
      for (const std::ptrdiff_t theirs : places_[other]) {
        if constexpr (Take) {
          const unsigned value = --taken[Taken * theirs];
          freed |= value & ~value << 2;
        }
        if constexpr (Give) hit |= ++given[Given * theirs];
      }
      static_assert(kCollides << 2 == kNear);
      report(other, (freed & kNear) | (hit & kUsed));
    };
    if (from < other)
      return to < other ? run.template operator()<1, 1>() : run.template operator()<1, -1>();
    return to < other ? run.template operator()<-1, 1>() : run.template operator()<-1, -1>();
  }

  void list_flips(int piece, int other, int at, Entry bits, std::vector<Flip>& flips) const {
    for (int theirs : places_[other]) {
      const int offset = piece < other ? theirs - at : at - theirs;
      if ((table_[origin_[piece][other] + offset] & bits) == (bits & ~kCollides))
        flips.push_back({std::min(piece, other), std::max(piece, other), offset, bits != kUsed});
    }
  }

  void join(int voxel, int piece) {
    owner_[voxel] = around_[graph_.table_size / 2 + graph_.place[voxel]] = std::uint8_t(piece);
    holes_ += piece == kHole;
    if (piece == kHole) return;
    slot_[voxel] = size(piece);
    places_[piece].push_back(graph_.place[voxel]);
    members_[piece].push_back(voxel);
  }

  void leave(int voxel) {
    holes_ -= owner_[voxel] == kHole;
    if (owner_[voxel] == kHole) return;
    auto &places = places_[owner_[voxel]], &members = members_[owner_[voxel]];
    const int slot = slot_[members.back()] = slot_[voxel];
    places[slot] = places.back();
    members[slot] = members.back();
    places.pop_back();
    members.pop_back();
  }

  const VoxelGraph& graph_;
  int pieces_, holes_ = 0;
  std::vector<std::uint8_t> owner_, around_;
  std::array<std::vector<int>, kMostPieces> places_, members_;
  std::vector<int> slot_, watched_;
  std::vector<std::uint16_t> queue_;
  std::vector<Entry> table_;
  int origin_[kMostPieces][kMostPieces] = {};
};

}  // namespace keypiece::anneal
