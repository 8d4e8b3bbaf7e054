// Incremental breadth-first search to the first removal, on a partition's overlap tables.
//
// It trades generality for speed. It gives up on large graphs and on pieces that drift a whole
// side apart, and it tells states apart by a 64-bit hash, so the exact search has the last word.
#pragma once

#include <bit>
#include <cstdlib>
#include <limits>
#include <memory>
#include <numeric>

#include "anneal/contacts.hpp"
#include "anneal/random.hpp"
#include "anneal/way_out.hpp"

namespace keypiece::anneal {

inline constexpr int kUnrolledPieces = 12;

enum class End { kExit, kDeadlock, kManyKeys, kGaveUp };

// For up to `Most` pieces.
template <int Most>
class IncrementalSearch {
 public:
  using Cluster = anneal::Cluster<Most>;
  static constexpr int kMostStates = 1 << 15;

  struct State {
    Shifts<Most> shift;
    std::uint64_t key;  // a hash of the shifts
    Mask set;           // slid forwards along `axis` from the parent
    std::uint16_t parent, depth;
    std::uint8_t axis, distance;
    std::uint16_t slot, known;  // `known` states were listed when this one's turn came
  };

  explicit IncrementalSearch(Partition& partition) : partition_(partition) {
    Random random(1);
    for (int a = 1; a < Most; ++a) salts_[a] = random.next();
  }

  // With `single_key`, stops at once unless only one piece can move at first, in one direction.
  End explore(const Cluster& cluster, int most_states, bool single_key) {
    restart(cluster, most_states, single_key);
    admit(states_[0] = {cluster.shift, 0, 0, 0, 0, 3, 0, 0, 0});
    return dispatch(cluster.count, [&]<int K> { return search<K>(0); });
  }

  // Repeats the search of `base`, which was of the whole puzzle, from one of its states on.
  End resume(const IncrementalSearch& base, int from, int most_states) {
    restart(base.cluster_, most_states, base.single_key_);
    const int known = base.states_[from].known;
    if (slot_mask_ == base.slot_mask_)
      for (; count_ < known; ++count_)
        slots_[(states_[count_] = base.states_[count_]).slot] = std::uint16_t(count_ + 1);
    while (count_ < known) admit(states_[count_] = base.states_[count_]);
    return dispatch(cluster_.count, [&]<int K> { return search<K>(from); });
  }

  // The state from which the search must be repeated after these flips, or -1 if the level, the
  // way out and every traced entry are as they were.
  int first_stale(const std::vector<Flip>& flips) const {
    const auto stride = partition_.graph().stride;
    // States past the last were never looked at, so a repeat must list them again.
    const int latest = last_ + 1 < count_ ? states_[last_ + 1].parent : last_;
    const int end = layer_end();
    int stale = end;
    bool blocked = false;
    for (const Flip& flip : flips) {
      blocked |= !flip.freed;
      for (int index = 0; index < stale; ++index) {
        const State& state = states_[index];
        const int step = flip.offset - (state.shift[flip.a] - state.shift[flip.b]);
        const int apart = std::abs(step);
        if (flip.freed ? (apart == 1) | (apart == stride[1]) | (apart == stride[0]) : !apart)
          if (!flip.freed || index > last_ || !pushes(state, flip.a, flip.b, step)) stale = index;
      }
    }
    return stale < end ? std::min<int>(states_[stale].parent, latest) : blocked ? latest : -1;
  }

  // Whether the same pieces touch in the same directions at the root as when it was searched.
  bool touches_as_before() const {
    return dispatch(cluster_.count, [&]<int K> {
      Contacts<Most, K> contacts(partition_, cluster_);
      contacts.look(states_[0].shift);
      return contacts.touching().digest() == contacts_;
    });
  }

  const Cluster& cluster() const { return cluster_; }
  const State& state(int index) const { return states_[index]; }
  // The state with the exit, or a deepest one.
  int last() const { return last_; }
  int depth() const { return states_[last_].depth; }
  int listed() const { return count_; }
  int expanded() const { return last_ + 1 - first_; }
  Mask exit_set() const { return exit_set_; }
  // Of the root: ordered pairs of pieces and axes where one touches, or pushes, the other.
  int touching() const { return touching_; }
  int pushing() const { return pushing_; }

  // Calls visit(table index, step) for each pair that `set` sliding forwards would shift.
  template <class Visit>
  void each_crossing(const State& state, Mask set, int axis, Visit visit) const {
    const int step = partition_.graph().stride[axis];
    for (int a = 0; a < cluster_.count; ++a)
      for (int b = a + 1; b < cluster_.count; ++b)
        if (const int sign = int(set >> a & 1) - int(set >> b & 1))
          visit(index_of(state, a, b), sign * step);
  }

  // Whether `set` would never meet the others, sliding forwards.
  bool is_free(const State& state, Mask set, int axis) const {
    const Entry* table = partition_.table();
    bool free = true;
    each_crossing(state, set, axis, [&](int index, int step) {
      while (free && !(table[index] & kEdge)) free = !(table[index += step] & kCollides);
    });
    return free;
  }

  // The voxels that a piece would pass through, if it left the root by its easiest straight way.
  int least_overlap(int piece) const {
    const Entry* table = partition_.table();
    int least = std::numeric_limits<int>::max();
    for (const Mask set : {1u << piece, ((1u << cluster_.count) - 1) ^ (1u << piece)})
      for (int axis = 0; axis < 3; ++axis) {
        int voxels = 0;
        each_crossing(states_[0], set, axis, [&](int index, int step) {
          while (!(table[index += step] & kEdge)) voxels += overlap(table[index]);
        });
        least = std::min(least, voxels);
      }
    return least;
  }

  // Lists the entries that must stay free for the way to the exit, and out, to stay open.
  void trace(std::vector<int>& used) const {
    const Entry* table = partition_.table();
    each_crossing(states_[last_], exit_set_, exit_axis_, [&](int index, int step) {
      while (!(table[index += step] & kEdge)) used.push_back(index);
    });
    for (const State* at = &states_[last_]; at->depth; at = &states_[at->parent])
      each_crossing(states_[at->parent], at->set, at->axis, [&](int index, int step) {
        for (int i = 0; i < at->distance; ++i) used.push_back(index += step);
      });
  }

  void outline(WayOut& way) const {
    for (const State* at = &states_[last_]; at->depth; at = &states_[at->parent]) {
      if (at->depth + WayOut::kOpenMoves > depth()) continue;
      for (Mask one = at->set; one; one &= one - 1)
        for (Mask other = ((1u << cluster_.count) - 1) ^ at->set; other; other &= other - 1) {
          const int a = std::countr_zero(one), b = std::countr_zero(other);
          way.add(a, b, at->shift[a] - at->shift[b]);
        }
    }
  }

  void watch_states() const {
    for (int index = 0, end = layer_end(); index < end; ++index)
      for (int a = 0; a < cluster_.count; ++a)
        for (int b = a + 1; b < cluster_.count; ++b)
          partition_.watch_state(index_of(states_[index], a, b));
  }

 private:
  // Past every state as deep as the last. The slide that ends at one could become an earlier exit.
  int layer_end() const {
    int end = last_ + 1;
    while (end < count_ && states_[end].depth == depth()) ++end;
    return end;
  }

  int index_of(const State& state, int a, int b) const {
    return partition_.origin(cluster_.piece[a], cluster_.piece[b]) + state.shift[a] -
           state.shift[b];
  }

  // What a set's step adds to a key. The weights of all pieces sum to nothing, so that a shift of
  // the whole changes nothing.
  std::uint64_t weight(Mask set) const {
    std::uint64_t sum = 0;
    for (; set; set &= set - 1) sum += salts_[std::countr_zero(set)];
    return sum;
  }

  // Keeps the state whose key was just written at the end of the list, unless it is known.
  bool admit(State& state) {
    unsigned slot = unsigned(state.key >> 48) & slot_mask_;
    for (; slots_[slot]; slot = (slot + 1) & slot_mask_)
      if (states_[slots_[slot] - 1].key == state.key) return false;
    state.slot = std::uint16_t(slot);
    slots_[slot] = std::uint16_t(++count_);
    return true;
  }

  void restart(const Cluster& cluster, int most_states, bool single_key) {
    while (count_) slots_[states_[--count_].slot] = 0;
    cluster_ = cluster;
    salts_[0] = -std::accumulate(&salts_[1], &salts_[0] + cluster.count, std::uint64_t{0});
    most_ = std::min(most_states, kMostStates - 1);
    slot_mask_ = 2 * std::bit_ceil(unsigned(most_)) - 1;
    single_key_ = single_key;
  }

  // Runs the version of a function whose loops are unrolled for this many pieces, or with K = 0
  // the one for any number.
  template <int K = 2, class Run>
  static auto dispatch(int count, Run run)
      -> decltype(run.template operator()<Most <= kUnrolledPieces ? 2 : 0>()) {
    if constexpr (Most > kUnrolledPieces) {
      return run.template operator()<0>();
    } else {
      if constexpr (K < Most)
        if (count > K) return dispatch<K + 1>(count, run);
      return run.template operator()<K>();
    }
  }

  // Whether piece a, making this step, still pushes b through some others.
  bool pushes(const State& state, int a, int b, int step) const {
    const Entry* table = partition_.table();
    const auto touches = [&](int one, int other) {
      return table[one < other ? index_of(state, one, other) + step
                               : index_of(state, other, one) - step] &
             kCollides;
    };
    Mask left = ((1u << cluster_.count) - 1) & ~(1u << a | 1u << b);
    for (Mask fresh = 1u << a; fresh;) {
      const int one = std::countr_zero(fresh);
      fresh &= fresh - 1;
      for (Mask others = left; others; others &= others - 1)
        if (const int other = std::countr_zero(others); touches(one, other)) {
          if (touches(other, b)) return true;
          left ^= 1u << other;
          fresh |= 1u << other;
        }
    }
    return false;
  }

  template <int K>
  End search(int from) {
    const auto stride = partition_.graph().stride;
    Contacts<Most, K> contacts(partition_, cluster_);
    const int pieces = contacts.pieces();
    const Mask all = contacts.touching().all();
    for (last_ = first_ = from; last_ < count_; ++last_) {
      State& here = states_[last_];
      if (K == 0 && last_ > from)
        contacts.look_again(states_[last_ - 1].shift, here.shift);
      else
        contacts.look(here.shift);
      auto pushing = contacts.touching();
      pushing.close();
      here.known = std::uint16_t(count_);
      if (!last_) {
        touching_ = contacts.touching().arrows();
        contacts_ = contacts.touching().digest();
        pushing_ = pushing.arrows();
        if (single_key_ && !pushing.has_single_key()) return End::kManyKeys;
      }
      const Row<Most> common = pushing.common();
      for (int axis = 0; axis < 3; ++axis) {
        if (common.along(axis) == all) continue;
        Mask sets[kMostSets];
        const int found = pushing.movable_sets(axis, sets);
        for (int i = 1; i < found; ++i) {
          const Mask set = sets[i];
          // Sliding the same pieces again reaches only what the parent reached.
          if (axis == here.axis && (set == here.set || (set ^ here.set) == all)) continue;
          const auto [room, met] = contacts.room(set, axis);
          if (!(met & kCollides)) {
            exit_set_ = set;
            exit_axis_ = axis;
            return is_free(here, set, axis) ? End::kExit : End::kGaveUp;
          }
          if (count_ + room > most_) return End::kGaveUp;
          const std::uint64_t change = weight(set) * std::uint64_t(stride[axis]);
          for (int distance = 1; distance <= room; ++distance) {
            State& next = states_[count_];
            next.key = here.key + distance * change;
            if (!admit(next)) continue;
            for (int a = 0; a < pieces; ++a)
              next.shift[a] = here.shift[a] + (-int(set >> a & 1) & distance * stride[axis]);
            next.parent = std::uint16_t(last_);
            next.depth = std::uint16_t(here.depth + 1);
            next.set = set;
            next.axis = std::uint8_t(axis);
            next.distance = std::uint8_t(distance);
          }
        }
        if (found == kMostSets) return End::kGaveUp;
      }
    }
    --last_;
    return End::kDeadlock;
  }

  Partition& partition_;
  Cluster cluster_;
  std::array<std::uint64_t, Most> salts_;
  std::unique_ptr<State[]> states_{new State[kMostStates]};  // left unset: most is never used
  std::vector<std::uint16_t> slots_ = std::vector<std::uint16_t>(2 * kMostStates);
  unsigned slot_mask_ = 0;  // a small search keeps to a small part of the table
  int count_ = 0, most_ = 0, last_ = 0, exit_axis_ = 0, touching_ = 0, pushing_ = 0, first_ = 0;
  std::uint64_t contacts_ = 0;
  Mask exit_set_ = 0;
  bool single_key_ = false;
};

}  // namespace keypiece::anneal
