// A cheap test that turns down a change before the overlap tables are touched.
#pragma once

#include "anneal/partition.hpp"

namespace keypiece::anneal {

// The offsets that pairs of pieces pass through on the way out. A voxel that blocks one of them
// often forces a detour, which raises the level. One that blocks two is kept once in 3,000 tries.
class WayOut {
 public:
  static constexpr int kOpenMoves = 3;  // the last ones are left out: blocking them is a way up

  explicit WayOut(const Partition& partition) : partition_(partition) {}

  void clear() {
    for (auto& list : passes_) list.clear();
  }

  // Piece a is shifted by `offset` against piece b.
  void add(int a, int b, int offset) {
    if (!offset) return;
    passes_[a].push_back({b, offset});
    passes_[b].push_back({a, -offset});
  }

  bool is_blocked_twice(int voxel, int piece) const {
    const std::uint8_t* around = partition_.owners_around(voxel);
    const Pass* first = nullptr;
    for (const Pass& pass : passes_[piece])
      if (around[pass.offset] == pass.other) {
        if (first && first->offset != pass.offset) return true;
        first = &pass;
      }
    return false;
  }

 private:
  struct Pass {
    int other, offset;
  };

  const Partition& partition_;
  std::array<std::vector<Pass>, kMostPieces> passes_;
};

}  // namespace keypiece::anneal
