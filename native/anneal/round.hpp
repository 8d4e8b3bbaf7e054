// One round of simulated annealing: a fixed amount of work on one partition.
#pragma once

#include "anneal/partition.hpp"
#include "anneal/rules.hpp"

namespace keypiece::anneal {

// What a partition is worth besides its level, in levels.
struct Weights {
  // Side branches are where longer ways come from. Each e-fold of states for a given depth earns
  // `breadth`, and `breadth_per_move` more for each move.
  float breadth = 0, breadth_per_move = 0;
  float state = 0, hole = 0;  // what each costs
};

struct Task {
  std::uint64_t seed = 0;
  std::uint64_t work = 0;  // about nanoseconds, but counted, so that a round always ends the same
  float temperature = 0;
  Weights weights;
  float smoothing =
      0;               // a change that adds n faces to the cuts is tried with chance exp(-n * this)
  float emptying = 0;  // the share of proposals that would make a hole
  int patience = 0;    // candidates that a deadlock gets to find an exit in
  int to_beat = 0;     // only a level that is worth more is of interest
  bool holds = false;  // the start is known to meet the rules on turns
};

// A partition that a later round can start from.
struct Snapshot {
  std::vector<std::uint8_t> owners;  // empty for none
  float score = 0;
  std::uint64_t cell = 0;  // a hash of its level and of the state that its way out ends in
  int level = 0;           // by slides
  bool holds = false;      // it meets the rules on turns
};

struct Round {
  Snapshot end;                    // none if the start was no use
  Snapshot peak;                   // the last at the round's best level
  std::vector<std::uint8_t> best;  // the peak without needless holes, if its level is of interest
  int level = 0;                   // of `best`, or 0
  std::uint64_t candidates = 0;
  std::uint64_t refusals = 0;  // by the guard
};

Round run_round(const VoxelGraph& graph, const Rules& rules, const std::uint8_t* owners,
                const Task& task);

}  // namespace keypiece::anneal
