// What a partition must be.
#pragma once

#include <cstdint>
#include <vector>

namespace keypiece::anneal {

enum class Turns { kIgnore, kGuard, kNeed };

struct Rules {
  static constexpr int kMayBeEmpty = 31;

  int pieces = 0;
  int level = 0;  // 0 for the highest
  bool single_key = true;
  // These pieces must be within a share of their mean size, rounded down.
  std::uint32_t balanced = 0;
  double balance = 0;
  std::vector<std::uint64_t> groups;  // for each piece, a bit for each that it may stay together in

  // A template: for each voxel, a bit for each piece that may own it, and bit kMayBeEmpty. Without
  // one, any piece may own any voxel and none is empty.
  std::vector<std::uint32_t> allowed;
  bool any_start = false;  // the start need have no key, nor come apart
  int margin = 0;          // how much further than the shape's side two pieces may drift apart

  Turns turns = Turns::kIgnore;
  int most_tilt = 90;
  double gap = 0;
  std::vector<std::uint8_t> firm;  // whether each voxel stops a turn; empty if all do

  // Higher for the better level.
  int worth(int found) const { return level && found > level ? 2 * level - found : found; }
};

}  // namespace keypiece::anneal
