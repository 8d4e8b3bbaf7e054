// The turn guard: the part of the objective that needs a search with turns.
#pragma once

#include "anneal/partition.hpp"
#include "anneal/rules.hpp"
#include "turns/bodies.hpp"

namespace keypiece::anneal {

struct Inspection {
  float penalty = 0;  // in levels, off the score by slides
  int level = 0;      // 0 unless the rules on turns are met
};

class Guard {
 public:
  static constexpr float kHopeless = 1e6f;

  Guard(const VoxelGraph& graph, const Rules& rules)
      : graph_(graph), rules_(rules), shapes_(rules.pieces) {}

  std::uint64_t work() const { return work_; }

  // For a partition that slides take apart, with this level.
  Inspection against_turns(const Partition& partition, int level);
  // For a partition that slides cannot open.
  Inspection with_turns(const Partition& partition);

 private:
  void gather(const Partition& partition);

  const VoxelGraph& graph_;
  const Rules& rules_;
  std::vector<turns::Shape> shapes_;
  std::uint64_t work_ = 0;
};

}  // namespace keypiece::anneal
