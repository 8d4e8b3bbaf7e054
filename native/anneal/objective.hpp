// The objective of simulated annealing: scores a partition, in levels, and tells when a change
// cannot have altered the score.
#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "anneal/incremental_search.hpp"
#include "anneal/round.hpp"

namespace keypiece::anneal {

struct Verdict {
  float score;
  bool locked;  // past the plateau of level 1, so the score comes from a whole search
  bool opens;   // comes wholly apart, or is a start that never has
  int level;    // 0 unless locked and opens
};

template <int Most>
class Objective {
  using IncrementalSearch = anneal::IncrementalSearch<Most>;
  using Cluster = anneal::Cluster<Most>;

 public:
  Objective(Partition& partition, const Rules& rules, const Weights& weights)
      : partition_(partition),
        rules_(rules),
        weights_(weights),
        searches_{IncrementalSearch(partition), IncrementalSearch(partition)},
        later_(partition),
        way_out_(partition) {
    whole_.count = rules.pieces;
    for (int piece = 0; piece < rules.pieces; ++piece) whole_.piece[piece] = piece;
  }

  // Only partitions that slides cannot open are of use, and all of them score alike.
  bool wants_deadlock = false;

  const Verdict& kept() const { return verdict_; }
  const WayOut& way_out() const { return way_out_; }
  // A hash of the state in which the kept search ended.
  std::uint64_t last_state() const { return verdict_.locked ? kept_->state(kept_->last()).key : 0; }
  std::uint64_t work() const { return work_; }

  // The state to search again from after these flips, or -1 if the kept verdict stands.
  int first_stale(const std::vector<Flip>& flips) {
    if (is_stuck()) return 0;
    if (!verdict_.locked) {
      work_ += 10 * rules_.pieces * rules_.pieces;
      return flips.empty() && kept_->touches_as_before() && has_key(*kept_) ? -1 : 0;
    }
    work_ += flips.size() * (40 + 2 * kept_->last());
    return flips.empty() ? -1 : kept_->first_stale(flips);
  }

  // The verdict on a partition that is new to this objective, unless it is useless.
  std::optional<Verdict> assess_afresh() {
    constexpr float kAny = -std::numeric_limits<float>::infinity();
    verdict_ = {};
    most_states_ = IncrementalSearch::kMostStates;
    const auto verdict = assess(kAny);
    most_states_ = kFewStates;
    if (verdict && verdict->opens) return verdict;
    return rules_.any_start && !wants_deadlock ? assess_stuck(kAny) : std::nullopt;
  }

  // The verdict on the partition as it is now, unless it is useless or scores under `needed`.
  std::optional<Verdict> assess(float needed, int from = 0) {
    if (is_stuck()) return assess_stuck(needed);
    largest_ = 0;
    const auto end = from ? tried_->resume(*kept_, from, most_states_)
                          : tried_->explore(whole_, most_states_, rules_.single_key);
    charge(*tried_);
    plan_.clear();
    if (end == End::kGaveUp) return {};
    const bool exit = end == End::kExit;
    const int moves = tried_->depth() + 1;
    if (wants_deadlock) {
      if (end != End::kDeadlock || moves == 1) return {};
      return Verdict{0, true, true, 0};
    }
    if (end == End::kManyKeys || (moves == 1 && !(exit && rules_.level == 1)))
      return assess_loose(needed);
    const float states = float(tried_->last() + 1);
    const float breadth = (weights_.breadth + weights_.breadth_per_move * float(moves)) *
                              std::log(states / float(moves)) -
                          weights_.state * states;
    const float score = float(rules_.worth(moves)) + breadth - (exit ? 0 : kDeadlock);
    if (score < needed) return {};
    if (!exit) return Verdict{score, true, false, 0};
    if (!comes_apart_as_before() && !comes_apart(*tried_)) return {};
    return Verdict{score, true, true, moves};
  }

  // Adopts the verdict that `assess` has just given.
  void keep(const Verdict& verdict) {
    verdict_ = verdict;
    std::swap(kept_, tried_);
    partition_.clear_watches();
    way_out_.clear();
    if (verdict.locked) {
      kept_->watch_states();
      if (!wants_deadlock) kept_->outline(way_out_);
    }
    most_states_ = std::max(kFewStates, is_stuck() ? 0 : 2 * largest_);
    kept_plan_.swap(plan_);
    plan_ = kept_plan_;
    if (verdict.level) kept_->trace(plan_);
    for (int index : plan_) partition_.watch_used(index);
    work_ += 100 + (kept_->last() + 1) * rules_.pieces * rules_.pieces;
  }

 private:
  // A deadlock scores its depth less this. It is the usual way from one exit to a deeper one.
  static constexpr float kDeadlock = 1.1f;
  // The slope of the level-1 plateau, for each piece that fails to push or touch another.
  static constexpr float kPushing = 0.4f, kTouching = 0.2f;
  static constexpr float kNoKey = 1, kStuck = -2000, kEachStuck = 2, kEachInTheWay = 0.2f;
  // A search may list this many states, or twice as many as any for the kept partition did.
  static constexpr int kFewStates = 1024;

  void charge(const IncrementalSearch& search) {
    const int count = search.cluster().count;
    largest_ = std::max(largest_, search.listed());
    work_ += 100 + search.expanded() * (40 + (Most > kUnrolledPieces ? 6 : 3) * count * count);
  }

  // A partition that is not yet locked must keep a key, and must still come apart. Otherwise its
  // pieces soon link like a chain, and hardly ever unlink.
  std::optional<Verdict> assess_loose(float needed) {
    // One that is above the level wanted can score below the plateau, but must not fall onto it.
    if (rules_.level > 1 && verdict_.locked && kept_->depth() >= rules_.level) return {};
    const int most = 3 * rules_.pieces * (rules_.pieces - 1);
    float score = 1 - kPushing * float(most - tried_->pushing()) -
                  kTouching * float(most - tried_->touching());
    if (score < needed) return {};
    if (!has_key(*tried_) &&
        (!rules_.any_start || (score -= kNoKey * float(rules_.pieces)) < needed))
      return {};
    if (!explore_later(whole_)) return {};
    later_.trace(plan_);
    if (!comes_apart(later_)) return {};
    return Verdict{score, false, true, 0};
  }

  bool is_stuck() const { return verdict_.score <= kStuck; }

  // A template's start may not come apart. It then scores by how few pieces stay together, and by
  // how freely those move and how little is in their way, until it does.
  std::optional<Verdict> assess_stuck(float needed) {
    plan_.clear();
    const float together = togetherness(whole_);
    if (together == 0) {
      const Verdict stuck = std::exchange(verdict_, {});
      const auto verdict = assess(needed);
      verdict_ = stuck;
      if (verdict && verdict->opens) return verdict;
    }
    if (kStuck - together < needed) return {};
    return Verdict{kStuck - together, false, true, 0};
  }

  float togetherness(const Cluster& cluster) {
    if (may_stay(cluster)) return 0;
    if (!explore_later(cluster)) {
      int voxels = 0;
      for (int piece = 0; piece < cluster.count; ++piece) voxels += later_.least_overlap(piece);
      work_ += 60 * cluster.count * cluster.count;
      return kEachStuck * float(cluster.count + 2) + kEachInTheWay * float(voxels) -
             std::log(float(later_.last() + 1));
    }
    const auto [stays, leaves] = sides_of(later_);
    return togetherness(stays) + togetherness(leaves);
  }

  // Whether some piece can move at the start without coming out, unless level 1 is wanted.
  bool has_key(const IncrementalSearch& search) {
    const int ways = 6 * rules_.pieces;
    for (int tried = 0; tried < ways; ++tried, key_ = (key_ + 1) % ways) {
      const Mask set = (1u << key_ / 6) ^ (key_ & 1 ? (1u << rules_.pieces) - 1 : 0);
      const int axis = key_ / 2 % 3;
      unsigned met = 0;
      search.each_crossing(search.state(0), set, axis,
                           [&](int index, int step) { met |= partition_.table()[index + step]; });
      work_ += 2 * rules_.pieces * rules_.pieces;
      if (!(met & kCollides) && (rules_.level == 1 || !search.is_free(search.state(0), set, axis)))
        return true;
    }
    return false;
  }

  bool explore_later(const Cluster& cluster) {
    const bool exit = later_.explore(cluster, most_states_, false) == End::kExit;
    charge(later_);
    return exit;
  }

  bool may_stay(const Cluster& cluster) const {
    std::uint64_t shared = ~std::uint64_t{0};
    for (int i = 0; i < cluster.count; ++i) shared &= rules_.groups[cluster.piece[i]];
    return cluster.count < 2 || shared;
  }

  static std::array<Cluster, 2> sides_of(const IncrementalSearch& search) {
    std::array<Cluster, 2> sides;
    for (int i = 0; i < search.cluster().count; ++i) {
      Cluster& side = sides[search.exit_set() >> i & 1];
      side.piece[side.count] = search.cluster().piece[i];
      side.shift[side.count++] = search.state(search.last()).shift[i];
    }
    return sides;
  }

  // Whether the search ended as the kept one did, and nothing blocks the later removals.
  bool comes_apart_as_before() {
    if (!verdict_.level || tried_->exit_set() != kept_->exit_set() ||
        tried_->state(tried_->last()).key != last_state())
      return false;
    work_ += kept_plan_.size();
    const auto collides = [&](int index) { return partition_.table()[index] & kCollides; };
    if (std::ranges::any_of(kept_plan_, collides)) return false;
    plan_ = kept_plan_;
    return true;
  }

  // Whether both sides of the search's exit come wholly apart. Adds their ways out to `plan_`.
  bool comes_apart(const IncrementalSearch& search) {
    for (const Cluster& side : sides_of(search)) {
      if (may_stay(side)) continue;
      if (!explore_later(side)) return false;
      later_.trace(plan_);
      if (!comes_apart(later_)) return false;
    }
    return true;
  }

  Partition& partition_;
  const Rules& rules_;
  Weights weights_;
  IncrementalSearch searches_[2], later_;
  IncrementalSearch *kept_ = &searches_[0], *tried_ = &searches_[1];
  WayOut way_out_;
  Cluster whole_;
  Verdict verdict_{};
  int most_states_ = kFewStates, largest_ = 0;
  std::vector<int> plan_, kept_plan_;  // the entries that the later removals need to be free
  int key_ = 0;  // the piece and direction that last were a key, which is where to look first
  std::uint64_t work_ = 0;
};

}  // namespace keypiece::anneal
