// The proposals of simulated annealing: one or two voxels go to another piece, or become holes.
#pragma once

#include <bit>
#include <cmath>
#include <optional>

#include "anneal/partition.hpp"
#include "anneal/random.hpp"
#include "anneal/round.hpp"
#include "anneal/way_out.hpp"

namespace keypiece::anneal {

// Makes changes to a partition that keep its pieces connected and within the template.
class Changes {
 public:
  Changes(Partition& partition, const WayOut& way_out, const Rules& rules, const Task& task,
          Random& random)
      : partition_(partition),
        way_out_(way_out),
        graph_(partition.graph()),
        rules_(rules),
        random_(random),
        emptying_(std::uint32_t(task.emptying * 0x1p16f)) {
    for (int faces = 0; faces <= 6; ++faces)
      chance_[faces] = std::exp(-task.smoothing * float(faces));
    for (int voxel = 0; voxel < graph_.voxels(); ++voxel)
      if (rules.allowed.empty() || !std::has_single_bit(rules.allowed[voxel]))
        free_.push_back(voxel);
  }

  std::uint64_t work() const { return work_; }
  // The watched entries that the latest proposal flipped.
  const std::vector<Flip>& flips() const { return flips_; }

  // The voxels by which pieces are out of balance.
  int excess() const {
    const auto [smallest, largest] = sizes();
    int voxels = 0;
    for (auto left = rules_.balanced; left; left &= left - 1) {
      const int size = partition_.size(std::countr_zero(left));
      voxels += std::max(0, size - largest) + std::max(0, smallest - size);
    }
    return voxels;
  }

  // Makes a random change, and gives the excess after it. Nothing if none could be made.
  std::optional<int> propose(int excess_before) {
    flips_.clear();
    count_ = 0;
    Change change{};
    for (int tries = 0; tries < 64 && !is_allowed(change); ++tries) change = random_change(-1);
    if (!attempt(change)) return {};
    const int after = excess();
    if (after <= excess_before && random_.below(kPairedShare)) return after;
    add_second_change(after > excess_before);
    return excess();
  }

  // Gives a hole to the piece on one side of it, if that is allowed.
  bool fill(int voxel, int side) {
    flips_.clear();
    count_ = 0;
    return partition_.owner(voxel) == Partition::kHole && make(toward(voxel, side));
  }

  void undo() {
    while (count_) --count_, hand_over(changes_[count_].voxel, changes_[count_].from);
  }

  // The owners as they were before the latest proposal.
  void copy_before(std::vector<std::uint8_t>& owners) const {
    partition_.copy_owners(owners);
    for (int i = count_; i--;) owners[changes_[i].voxel] = std::uint8_t(changes_[i].from);
  }

  void restore(const std::vector<std::uint8_t>& owners) {
    for (int voxel : free_)
      if (partition_.owner(voxel) != owners[voxel]) hand_over(voxel, owners[voxel]);
  }

 private:
  struct Change {
    int voxel, from, to;
  };
  static constexpr int kPairedShare = 4;  // one candidate in this many hands over two voxels
  static constexpr int kPairTries = 24;

  std::pair<int, int> sizes() const {
    int voxels = 0;
    for (auto left = rules_.balanced; left; left &= left - 1)
      voxels += partition_.size(std::countr_zero(left));
    const int mean = voxels / std::max(std::popcount(rules_.balanced), 1);
    const int slack = int(mean * rules_.balance + 1e-9);
    return {mean - slack, mean + slack};
  }

  Change toward(int voxel, int side) const {
    const int to = partition_.owner(graph_.joined[voxel][side]), from = partition_.owner(voxel);
    return {voxel, from, to < rules_.pieces ? to : from};
  }

  // Of this voxel, or with -1 of any that the template leaves free.
  Change random_change(int voxel) {
    const auto bits = random_.next();
    work_ += 8;
    if (free_.empty()) return {};
    if (voxel < 0) voxel = free_[(bits >> 32) * free_.size() >> 32];
    if ((bits >> 16 & 0xffff) < emptying_)
      return {voxel, partition_.owner(voxel), Partition::kHole};
    return toward(voxel, int((bits & 0xffff) * 6 >> 16));
  }

  bool is_allowed(const Change& it) const {
    if (it.to == it.from) return false;
    if (rules_.allowed.empty()) return it.to != Partition::kHole;
    return rules_.allowed[it.voxel] >> std::min(it.to, Rules::kMayBeEmpty) & 1;
  }

  // One that restores the balance if `evening`; otherwise one next to the first, or anywhere.
  void add_second_change(bool evening) {
    const Change first = changes_[0];
    const bool too_large =
        evening && first.to != Partition::kHole && partition_.size(first.to) > sizes().second;
    for (int tries = 0; tries < kPairTries; ++tries) {
      const int voxel =
          evening || random_.below(2) ? -1 : graph_.joined[first.voxel][random_.below(6)];
      if (voxel == graph_.voxels()) continue;
      const Change change = random_change(voxel);
      if (change.voxel == first.voxel) continue;
      if (evening && (too_large ? change.from != first.to : change.to != first.from)) continue;
      if (attempt(change)) return;
    }
  }

  bool is_too_rough(const Change& change) {
    if (chance_[1] == 1) return false;
    work_ += 20;
    int faces = 0;
    for (int near : graph_.joined[change.voxel])
      faces += (partition_.owner(near) == change.from) - (partition_.owner(near) == change.to);
    return faces > 0 && random_.unit() > chance_[faces];
  }

  bool is_in_the_way(const Change& change) {
    work_ += 30;
    return change.to != Partition::kHole && way_out_.is_blocked_twice(change.voxel, change.to);
  }

  bool attempt(const Change& change) {
    return is_allowed(change) && !is_too_rough(change) && !is_in_the_way(change) && make(change);
  }

  bool make(const Change& change) {
    if (!is_allowed(change)) return false;
    work_ += 60 + graph_.voxels() / 4;
    if (change.from != Partition::kHole && !partition_.can_spare(change.voxel)) return false;
    partition_.hand_over(change.voxel, change.to, flips_);
    work_ += 20 * rules_.pieces + 3 * graph_.voxels();
    changes_[count_++] = change;
    return true;
  }

  void hand_over(int voxel, int to) {
    partition_.hand_over(voxel, to);
    work_ += 20 * rules_.pieces + graph_.voxels();
  }

  Partition& partition_;
  const WayOut& way_out_;
  const VoxelGraph& graph_;
  const Rules& rules_;
  Random& random_;
  std::uint32_t emptying_;
  float chance_[7];
  std::vector<int> free_;
  Change changes_[2];
  int count_ = 0;
  std::vector<Flip> flips_;
  std::uint64_t work_ = 0;
};

}  // namespace keypiece::anneal
