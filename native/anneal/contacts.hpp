// What the pieces of a cluster touch in one state, read from a partition's overlap tables.
#pragma once

#include <utility>

#include "anneal/blocking_graph.hpp"
#include "anneal/partition.hpp"

namespace keypiece::anneal {

template <int Most>
using Shifts = std::array<int, Most>;

template <int Most>
struct Cluster {
  int count = 0;
  std::array<int, Most> piece{};  // rising
  Shifts<Most> shift{};
};

// For up to `Most` pieces. K is their number, for loops that are unrolled, or 0 for any number.
template <int Most, int K>
class Contacts {
 public:
  Contacts(const Partition& partition, const Cluster<Most>& cluster)
      : stride_(partition.graph().stride), touching_(cluster.count) {
    each_pair([&](int a, int b) {
      origin_[a][b] = partition.table() + partition.origin(cluster.piece[a], cluster.piece[b]);
    });
  }

  int pieces() const { return touching_.pieces(); }
  const BlockingGraph<Most, K>& touching() const { return touching_; }

  void look(const Shifts<Most>& shift) {
    for (int a = 0; a < pieces(); ++a) touching_.rows[a] = Row<Most>::only(a);
    each_pair([&](int a, int b) { look_at(a, b, shift); });
  }

  // The same, after a look at `before`. Between one state and the next, most of many pieces keep
  // their places, which a majority vote finds.
  void look_again(const Shifts<Most>& before, const Shifts<Most>& shift) {
    if constexpr (K > 0) return look(shift);
    int usual = 0, votes = 0;
    for (int a = 0; a < pieces(); ++a) {
      const int moved = shift[a] - before[a];
      usual = votes ? usual : moved;
      votes += moved == usual ? 1 : -1;
    }
    Mask moved = 0;
    for (int a = 0; a < pieces(); ++a) moved |= Mask(shift[a] - before[a] != usual) << a;
    for (int a = 0; a < pieces(); ++a) {
      touching_.rows[a].remove(moved);
      if (moved >> a & 1) touching_.rows[a] = Row<Most>::only(a);
    }
    for (Mask others = touching_.all(); moved; moved &= moved - 1) {
      const int one = std::countr_zero(moved);
      for (Mask left = others ^= 1u << one; left; left &= left - 1) {
        const int other = std::countr_zero(left);
        look_at(std::min(one, other), std::max(one, other), shift);
      }
    }
  }

  // How far a movable set slides forwards, and the entries that it then meets.
  std::pair<int, unsigned> room(Mask set, int axis) const {
    for (int room = near_ & kEdge ? 0 : 1;; ++room)
      if (const unsigned met = entries(set, (room + 1) * stride_[axis]); met & (kCollides | kEdge))
        return {room, met};
  }

 private:
  template <class Visit>
  void each_pair(Visit visit) const {
    if constexpr (K == 0) {
      for (int a = 0; a < pieces(); ++a)
        for (int b = a + 1; b < pieces(); ++b) visit(a, b);
    } else {
      [&]<int... I>(std::integer_sequence<int, I...>) {
        ((I / K < I % K ? visit(I / K, I % K) : void()), ...);
      }(std::make_integer_sequence<int, K * K>{});
    }
  }

  // Of the pairs that `set` parts, once it has shifted so far. It may stop at a collision.
  unsigned entries(Mask set, int shift) const {
    unsigned met = 0;
    if constexpr (K > 0) {
      int moved[K];
      for (int a = 0; a < K; ++a) moved[a] = -int(set >> a & 1) & shift;
      each_pair([&](int a, int b) { met |= at_[a][b][moved[a] - moved[b]]; });
    } else {
      for (Mask one = set; one; one &= one - 1)
        for (Mask other = touching_.all() ^ set; other; other &= other - 1) {
          const int a = std::countr_zero(one), b = std::countr_zero(other);
          met |= a < b ? at_[a][b][shift] : at_[b][a][-shift];
          if (met & kCollides) return met;
        }
    }
    return met;
  }

  void look_at(int a, int b, const Shifts<Most>& shift) {
    static_assert(kCollides == 1 << 12);
    const Entry* p = at_[a][b] = origin_[a][b] + (shift[a] - shift[b]);
    const unsigned x = p[stride_[0]], y = p[stride_[1]], z = p[1];
    const unsigned back_x = p[-stride_[0]], back_y = p[-stride_[1]], back_z = p[-1];
    touching_.rows[a].template add<12>(b, x, y, z);
    touching_.rows[b].template add<12>(a, back_x, back_y, back_z);
    near_ |= x | y | z | back_x | back_y | back_z;
  }

  std::array<int, 3> stride_;
  unsigned near_ = 0;  // all entries that were one step away in any state so far
  BlockingGraph<Most, K> touching_;
  const Entry *origin_[K ? K : Most][K ? K : Most], *at_[K ? K : Most][K ? K : Most];
};

}  // namespace keypiece::anneal
