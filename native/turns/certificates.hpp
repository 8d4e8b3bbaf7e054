// Certificates that a flood goes nowhere, so that it need not be repeated.
//
// More obstacles can only shrink a flood. So the few pairs of columns that stopped one stop it in
// any state of any puzzle that still has them, whatever else has changed.
#pragma once

#include <cstring>

#include "turns/section.hpp"

namespace keypiece::turns {

// How the layers of a moving and a still column must lie for the two to meet.
enum class Meeting : std::int16_t { kInALayer, kAbove, kBelow };

template <int Words>
bool meet(Meeting how, const Layers<Words>& moving, const Layers<Words>& still) {
  if (how == Meeting::kInALayer) return bool(moving & still);
  if (!moving || !still) return false;
  return how == Meeting::kAbove ? still.highest() >= moving.lowest()
                                : still.lowest() <= moving.highest();
}

// A moving and a still column, counted from the pivot.
struct Obstacle {
  std::int16_t u, v, still_u, still_v;
  Meeting how;
};

struct Certificate {
  Point start;
  int degrees = 90;    // that the flood reached
  bool pulls = false;  // were tried, and are blocked too
  std::vector<Obstacle> obstacles;

  void add(const Obstacle& obstacle) {
    const auto same = [&](const Obstacle& it) { return !std::memcmp(&it, &obstacle, sizeof it); };
    if (std::none_of(obstacles.rbegin(), obstacles.rend(), same)) obstacles.push_back(obstacle);
  }

  template <int Words>
  bool holds(const Section<Words>& section, int pivot_u, int pivot_v) const {
    return std::ranges::all_of(obstacles, [&](const Obstacle& it) {
      return meet(it.how, section.moving_at(pivot_u + it.u, pivot_v + it.v),
                  section.still_at(pivot_u + it.still_u, pivot_v + it.still_v));
    });
  }
};

// A bounded cache. Its keys only say where to look first, so a collision costs nothing but time.
class Certificates {
 public:
  struct Key {
    std::uint64_t move, state;  // hashes of the set and axis, and of those and the state
  };

  template <class Suits>
  const Certificate* find(const Key& key, Suits suits) {
    std::uint16_t& own = by_state_[slot(key.state, by_state_.size())];
    if (own < kept_.size() && suits(kept_[own])) return &kept_[own];
    auto& recent = by_move_[slot(key.move, by_move_.size())];
    for (auto it = recent.begin(); it != recent.end(); ++it)
      if (*it < kept_.size() && suits(kept_[*it])) {
        own = *it;
        std::rotate(recent.begin(), it, it + 1);
        return &kept_[own];
      }
    return nullptr;
  }

  void add(const Key& key, const Certificate& certificate) {
    if (next_ == kept_.size()) kept_.emplace_back();
    kept_[next_] = certificate;
    auto& recent = by_move_[slot(key.move, by_move_.size())];
    std::rotate(recent.begin(), recent.end() - 1, recent.end());
    recent[0] = by_state_[slot(key.state, by_state_.size())] = next_;
    next_ = std::uint16_t((next_ + 1) % kMost);
  }

 private:
  static constexpr int kMost = 8192, kRecent = 32;
  static constexpr std::uint16_t kNone = 0xffff;
  using Recent = std::array<std::uint16_t, kRecent>;

  static std::size_t slot(std::uint64_t key, std::size_t size) {
    return (key ^ key >> 29) * 0x9e3779b97f4a7c15 >> 40 & (size - 1);
  }
  static Recent none() {
    Recent recent;
    recent.fill(kNone);
    return recent;
  }

  std::vector<Certificate> kept_;
  std::vector<std::uint16_t> by_state_ = std::vector<std::uint16_t>(1 << 15, kNone);
  std::vector<Recent> by_move_ = std::vector<Recent>(1024, none());
  std::uint16_t next_ = 0;
};

}  // namespace keypiece::turns
