// One piece's row of the blocking graph, along all three axes at once.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

namespace keypiece::anneal {

using Mask = std::uint32_t;  // of a cluster's pieces

// A lane of bits for each axis. Up to 16 pieces fit in one word; more take a vector register.
template <int Most>
struct Row {
  static constexpr bool kPacked = Most <= 16;
  using Word = std::conditional_t<kPacked, std::uint64_t, Mask>;
  static constexpr int kWords = kPacked ? 1 : 4;
  static constexpr Word kLane = Word(kPacked ? 0xffff : 0xffffffff);
  static constexpr Word kOnes = Word(kPacked ? 0x000100010001 : 1);

  alignas(sizeof(Word) * kWords) std::array<Word, kWords> words;

  static Row only(int piece) {
    Row row{};
    row.add<0>(piece, 1, 1, 1);
    return row;
  }

  // Adds the piece along each axis whose value has bit `Flag` set.
  template <int Flag>
  void add(int piece, Word x, Word y, Word z) {
    if constexpr (kPacked) {
      words[0] |= ((x | y << 16 | z << 32) >> Flag & kOnes) << piece;
    } else {
      const Word lanes[kWords] = {x, y, z, 0};
      for (int i = 0; i < kWords; ++i) words[i] |= (lanes[i] >> Flag & 1) << piece;
    }
  }

  // Adds all of `onward` along each axis that has `via`: one step of Warshall's algorithm.
  void extend(int via, const Row& onward) {
    for (int i = 0; i < kWords; ++i)
      words[i] |= onward.words[i] & (words[i] >> via & kOnes) * kLane;
  }

  void remove(Mask pieces) {
    for (auto& word : words) word &= ~(pieces * kOnes);
  }

  void intersect(const Row& other) {
    for (int i = 0; i < kWords; ++i) words[i] &= other.words[i];
  }

  Mask along(int axis) const {
    if constexpr (kPacked)
      return Mask(words[0] >> 16 * axis & kLane);
    else
      return words[axis];
  }

  int count() const {
    int bits = 0;
    for (auto word : words) bits += std::popcount(word);
    return bits;
  }
};

}  // namespace keypiece::anneal
