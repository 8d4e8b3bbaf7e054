// Simulated annealing with the Metropolis rule, over changes of one or two voxels.
//
// The search for turns costs as much as a thousand candidates, so it is applied by delayed
// acceptance: a run of changes that passed on slides alone is then kept or undone as a whole.
#include "anneal/round.hpp"

#include "anneal/changes.hpp"
#include "anneal/guard.hpp"
#include "anneal/objective.hpp"

namespace keypiece::anneal {
namespace {

constexpr float kExcess = 0.5f;  // levels lost for each voxel by which a piece is out of balance
// The work between two reviews, as a multiple of one review's. It widens while they pass.
constexpr float kWiden = 1.25f, kNarrow = 0.7f, kWidest = 12, kNarrowest = 0.05f;
constexpr float kLeastCost = 4e5f;
constexpr float kUnmended = 2, kUnmendedShare = 0.1f;
constexpr float kMelting = 1;  // the temperature above the level wanted, since the way is down

template <int Most>
class Annealer {
 public:
  Annealer(const VoxelGraph& graph, const Rules& rules, const std::uint8_t* owners,
           const Task& task)
      : graph_(graph),
        rules_(rules),
        task_(task),
        partition_(graph, rules.pieces, owners),
        objective_(partition_, rules, task.weights),
        guard_(graph, rules),
        random_(task.seed),
        changes_(partition_, objective_.way_out(), rules, task, random_) {}

  Round run() {
    objective_.wants_deadlock = rules_.turns == Turns::kNeed;
    if (objective_.wants_deadlock && !start_here()) objective_.wants_deadlock = false;
    if (!objective_.wants_deadlock && !start_here()) return {};
    const bool known = task_.holds && rules_.turns == Turns::kGuard;
    trust(known ? Inspection{0, objective_.kept().level} : inspect());
    if (trusted_.penalty >= Guard::kHopeless) return {};
    began_there_ = has_arrived();
    bool sound = true;
    for (const auto end = work() + task_.work; sound && work() < end && !has_arrived();) {
      const bool changed = step();
      if (objective_.kept().opens)
        sound = !(unchecked_ && (is_record() || work() >= due_)) || review();
      else if (!(changed && rules_.turns == Turns::kNeed && turns_open_it()))
        sound = --patience_ >= 0 || go_back(refuge_);
    }
    sound = sound && (objective_.kept().opens || go_back(refuge_)) && (!unchecked_ || review());
    if (sound) round_.end = snapshot();
    if (is_of_interest()) {
      round_.level = peak_level_;
      round_.best = round_.peak.owners;
      if (task_.emptying > 0 && !objective_.wants_deadlock) fill_needless_holes();
    }
    return std::move(round_);
  }

 private:
  std::uint64_t work() const { return changes_.work() + objective_.work() + guard_.work(); }

  float temperature() const {
    const bool too_high = rules_.level && objective_.kept().level > rules_.level;
    return std::max(task_.temperature, too_high ? kMelting : 0);
  }

  int peak_worth() const { return peak_level_ ? rules_.worth(peak_level_) : -(1 << 30); }
  bool is_of_interest() const { return peak_worth() > task_.to_beat; }
  // At the level wanted. A start that was there already has been offered, and must change first.
  bool has_arrived() const {
    return peak_level_ == rules_.level && is_of_interest() && !began_there_;
  }

  Snapshot snapshot() const {
    // A shortcut is often mended in another round or two, so it does not count in full.
    const float penalty = std::min(trusted_.penalty, kUnmended + kUnmendedShare * trusted_.penalty);
    Snapshot it;
    it.score = objective_.kept().score - cost(excess_) - penalty;
    it.cell = objective_.last_state() + std::uint64_t(trusted_.level);
    it.level = objective_.kept().level;
    it.holds = trusted_.level != 0;
    partition_.copy_owners(it.owners);
    return it;
  }

  bool start_here() {
    const auto verdict = objective_.assess_afresh();
    if (!verdict) return false;
    objective_.keep(*verdict);
    excess_ = changes_.excess();
    return true;
  }

  bool go_back(const std::vector<std::uint8_t>& owners) {
    changes_.restore(owners);
    return start_here();
  }

  Inspection inspect() {
    if (rules_.turns == Turns::kNeed && !objective_.wants_deadlock) return {};
    const auto before = guard_.work();
    const Inspection result = objective_.wants_deadlock
                                  ? guard_.with_turns(partition_)
                                  : guard_.against_turns(partition_, objective_.kept().level);
    cost_ = std::max(cost_ * 0.75f, float(guard_.work() - before));
    return result;
  }

  // On the way to a puzzle that needs a turn, each deadlock is a chance of one.
  bool turns_open_it() {
    const Inspection inspection = guard_.with_turns(partition_);
    if (!inspection.level) return false;
    objective_.wants_deadlock = true;
    start_here();
    trust(inspection);
    return true;
  }

  void trust(const Inspection& inspection) {
    trusted_ = inspection;
    trusted_level_ = objective_.kept().level;
    partition_.copy_owners(trusted_owners_);
    if (inspection.level && !excess_ && rules_.worth(inspection.level) >= peak_worth()) {
      peak_level_ = inspection.level;
      round_.peak = snapshot();
    }
    schedule();
  }

  void schedule() {
    unchecked_ = 0;
    due_ = work() + std::uint64_t(std::max(cost_, kLeastCost) * spacing_);
  }

  bool review() {
    const Inspection inspection = inspect();
    if (inspection.penalty <= trusted_.penalty - temperature() * std::log(random_.unit())) {
      spacing_ = std::min(spacing_ * kWiden, kWidest);
      trust(inspection);
      return true;
    }
    ++round_.refusals;
    spacing_ = std::max(spacing_ * kNarrow, kNarrowest);
    const bool sound = go_back(trusted_owners_);
    schedule();
    return sound;
  }

  // True if the partition changed.
  bool step() {
    const float before = cost(excess_);
    const auto excess = changes_.propose(excess_);
    if (excess && *excess <= excess_ && accepts(cost(*excess) - before)) {
      excess_ = *excess;
      ++unchecked_;
      return true;
    }
    changes_.undo();
    return false;
  }

  // What comes off the objective's score.
  float cost(int excess) const {
    return kExcess * float(excess) + task_.weights.hole * float(partition_.holes());
  }

  bool accepts(float added_cost) {
    ++round_.candidates;
    const int from = objective_.first_stale(changes_.flips());
    if (from < 0 && added_cost <= 0) return true;
    const float gain = temperature() * std::log(random_.unit()) + added_cost;
    if (from < 0) return gain <= 0;
    const auto verdict = objective_.assess(objective_.kept().score + gain, from);
    if (!verdict) return false;
    if (objective_.kept().opens && !verdict->opens) {
      if (!task_.patience) return false;
      changes_.copy_before(refuge_);
      patience_ = task_.patience;
    }
    objective_.keep(*verdict);
    return true;
  }

  // Fills each hole of the best partition that its level can do without. Pieces get sturdier, and
  // have fewer other ways to go together. More material makes no new turn possible.
  void fill_needless_holes() {
    if (!go_back(round_.best)) return;
    for (bool again = true; std::exchange(again, false);)
      for (int voxel = 0; voxel < graph_.voxels(); ++voxel)
        for (int side = 0; side < 6; ++side) {
          if (changes_.fill(voxel, side) && !changes_.excess() && keeps_level())
            again = true;
          else
            changes_.undo();
        }
    partition_.copy_owners(round_.best);
  }

  bool keeps_level() {
    const int from = objective_.first_stale(changes_.flips());
    if (from < 0) return true;
    const auto verdict = objective_.assess(-Guard::kHopeless, from);
    if (!verdict || verdict->level != round_.level) return false;
    objective_.keep(*verdict);
    return true;
  }

  bool is_record() const {
    const int level = objective_.kept().level;
    return !excess_ && level && level != trusted_level_ && rules_.worth(level) > peak_worth();
  }

  const VoxelGraph& graph_;
  const Rules& rules_;
  Task task_;
  Partition partition_;
  Objective<Most> objective_;
  Guard guard_;
  Random random_;
  Changes changes_;
  int peak_level_ = 0, excess_ = 0, patience_ = 0;
  std::vector<std::uint8_t> refuge_, trusted_owners_;
  Inspection trusted_;
  bool began_there_ = false;
  float cost_ = 0, spacing_ = 1.5f;
  int unchecked_ = 0, trusted_level_ = 0;
  std::uint64_t due_ = 0;
  Round round_;
};

}  // namespace

Round run_round(const VoxelGraph& graph, const Rules& rules, const std::uint8_t* owners,
                const Task& task) {
  if (rules.pieces <= kUnrolledPieces)
    return Annealer<kUnrolledPieces>(graph, rules, owners, task).run();
  return Annealer<kMostPieces>(graph, rules, owners, task).run();
}

}  // namespace keypiece::anneal
