// Asks the search with turns about a partition, and prices its answer in levels.
#include "anneal/guard.hpp"

#include "turns/disassembly.hpp"

namespace keypiece::anneal {
namespace {

constexpr std::size_t kMostStates = 5000;
constexpr int kMostMoves = 1000;
constexpr int kColdWork = 2;  // the search counts its work as if every certificate were at hand
// Any puzzle that needs a turn outranks those that are only on their way to it.
constexpr float kNeedsATurn = 20, kBreadth = 2;
// A start that breaks a rule is led back to it. Giving up a level is a gain while it does.
constexpr float kShortcut = 3, kPerMove = 1.5f;
constexpr float kTooLoose = 3, kPerDegree = 0.02f;

// Each thread keeps its own from round to round, since most of it stays true.
turns::Memory& memory_for(double gap) {
  thread_local std::optional<turns::Memory> memory;
  if (!memory || memory->arcs.slack() != gap) memory.emplace(gap);
  return *memory;
}

template <class Search>
Inspection with_tilt(Search& search, int most_tilt, Inspection result) {
  search.allowed_tilt = most_tilt;
  const turns::Findings found = search.tilt({0, kMostStates});
  if (!found.complete) return {Guard::kHopeless, 0};
  return found.play ? Inspection{kTooLoose + kPerDegree * float(found.play), 0} : result;
}

}  // namespace

Inspection Guard::against_turns(const Partition& partition, int level) {
  Inspection result{0, level};
  const bool may_have_shortcut = rules_.turns == Turns::kGuard && level > 2;
  if (!may_have_shortcut && (rules_.most_tilt >= 90 || level < 2)) return result;
  gather(partition);
  turns::with_search(shapes_, 1, memory_for(rules_.gap), [&](auto&& search) {
    if (rules_.most_tilt < 90) result = with_tilt(search, rules_.most_tilt, result);
    if (may_have_shortcut) {
      // On the way down from far above the level wanted, only a way shorter than that matters.
      const int below = rules_.worth(level) < 0 ? rules_.level : level;
      const turns::Findings found = search.first_removal({below, kMostStates});
      if (found.length || !found.complete)
        result = {result.penalty + kShortcut + kPerMove * float(below - found.length), 0};
      if (below < level) result.level = 0;
    }
    work_ += kColdWork * search.work();
  });
  return result;
}

Inspection Guard::with_turns(const Partition& partition) {
  gather(partition);
  const auto found = turns::take_apart(shapes_, rules_.groups, {kMostMoves, kMostStates},
                                       memory_for(rules_.gap), work_);
  if (!found.length || !found.complete) return {kHopeless, 0};
  const float breadth = kBreadth * std::log(float(found.states) / float(found.length) + 1);
  return {-kNeedsATurn - float(rules_.worth(found.length)) - breadth, found.length};
}

void Guard::gather(const Partition& partition) {
  for (auto& shape : shapes_) shape.voxels.clear(), shape.solid.clear();
  for (int voxel = 0; voxel < graph_.voxels(); ++voxel) {
    if (partition.owner(voxel) == Partition::kHole) continue;
    turns::Shape& shape = shapes_[partition.owner(voxel)];
    shape.voxels.push_back(graph_.cell[voxel]);
    if (!rules_.firm.empty() && rules_.firm[voxel]) shape.solid.push_back(graph_.cell[voxel]);
  }
  for (auto& shape : shapes_)
    if (!rules_.firm.empty() && shape.solid.empty()) shape.solid = shape.voxels;
}

}  // namespace keypiece::anneal
