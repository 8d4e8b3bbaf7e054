// The slides and turns that one state of a cluster allows.
//
// Only anticlockwise turns and forward slides are tried. The reverse of either is the same move
// made by the other side.
#pragma once

#include "search/piece_set.hpp"
#include "turns/drifting_pivot.hpp"

namespace keypiece::turns {

using Set = std::uint64_t;
inline constexpr int kMostPieces = 64;

struct Slide {
  Set set;
  int axis, room;
};

template <int Words>
class Moves {
 public:
  Moves(Bodies<Words>& bodies, Memory& memory)
      : bodies_(bodies),
        arcs_(memory.arcs),
        count_(bodies.size()),
        all_(Pieces::first(count_)),
        flood_(section_, memory, bodies.scale()),
        room_(3 * std::size_t(count_) * count_),
        pivots_(room_.size()) {}

  const Section<Words>& section() const { return section_; }
  const Flood<Words>& flood() const { return flood_; }
  // In about nanoseconds. It counts the same whatever the memory holds, so that runs repeat.
  std::uint64_t work() const { return work_ + bodies_.work(); }
  // False once some move has been passed over for a limit.
  bool complete() const { return complete_; }

  // Goes to a state, which must outlive the calls below. A slide that takes a set out, if any does.
  std::optional<Slide> enter(std::span<const Pose> poses) {
    poses_ = poses;
    state_ = 0;
    for (const auto& [at, rotation] : poses)
      state_ = (state_ + ((at[0] * 64 + at[1]) * 64 + at[2]) * 24 + rotation) * 0x9e3779b97f4a7c15;
    for (auto* graphs : {&touching_, &facing_, &locking_})
      for (auto& graph : *graphs) graph.reset(count_);
    for (int a = 1; a < count_; ++a)
      for (int b = 0; b < a; ++b) {
        const Contact& contact = bodies_.contact(a, poses[a], b, poses[b]);
        for (int axis = 0; axis < 3; ++axis) {
          record(axis, a, b, contact.gaps.plus[axis], contact.pivots[0][axis], poses[b].at);
          record(axis, b, a, contact.gaps.minus[axis], contact.pivots[1][axis], poses[b].at);
        }
      }
    work_ += 200 + 25 * count_ * count_;
    slides_.clear();
    std::optional<Slide> exit;
    for (int axis = 0; axis < 3; ++axis)
      if (!facing_[axis].rigid(all_))
        for (int piece = 0; piece < count_; ++piece)
          for (const Pieces& set :
               {facing_[axis].pushed(piece, 1), all_ - facing_[axis].pushed(piece, -1)})
            if (!set.empty() && set != all_ && (!exit || fewer(set.words[0]) < fewer(exit->set)))
              exit = {set.words[0], axis, 0};
    for (int axis = 0; axis < 3 && !exit; ++axis)
      each_set(
          touching_[axis], [](const Pieces&, const Pieces&) { return true; },
          [&](const Pieces& set) {
            int room = search::kFree;
            each_pair(set,
                      [&](int a, int b) { room = std::min<int>(room, room_[index(axis, a, b)]); });
            slides_.push_back({set.words[0], axis, room});
            return true;
          });
    return exit;
  }

  const std::vector<Slide>& slides() const { return slides_; }

  // Calls ends(set, axis, ending) for each turn, until it returns true, and tilts(degrees) for each
  // set and axis that turns at all.
  template <class Ends, class Tilts>
  void each_turn(const Wanted& wanted, Ends ends, Tilts tilts) {
    bool over = false;
    const auto attempt = [&](Set set, int axis, int start, auto run) {
      if (!section_.look(bodies_, poses_, set, axis)) return void(complete_ = false);
      work_ += kWorkPerColumn * section_.width * section_.height;
      const std::uint64_t move = (set * 3 + axis) * 5 + start;
      tilts(run(Certificates::Key{move, move + state_},
                [&](const Ending& ending) { return over = ends(set, axis, ending); }));
    };
    for (int axis = 0; axis < 3 && !over; ++axis)
      each_set(
          locking_[axis],
          [&](const Pieces& taken, const Pieces& left) {
            return count_ <= kFewPieces || !pivots(taken, left, axis).empty();
          },
          [&](const Pieces& set) {
            if (const PivotBox box = pivots(set, axis); !box.empty())
              attempt(set.words[0], axis, 0,
                      [&](auto key, auto end) { return from_rest(box, wanted, key, end); });
            return !over;
          });
    // Halfway through a slide, the faces at both of its ends are clear.
    for (const Slide& slide : slides_)
      for (int along = 0; along < 2; ++along)
        for (const int sign : {1, -1}) {
          const Pieces set = sign > 0 ? Pieces{{slide.set}} : all_ - Pieces{{slide.set}};
          const int axis = (slide.axis + 2 - along) % 3;
          const PivotBox box = pivots(set, axis);
          if (!over && box.low[along] <= box.high[along] + bodies_.scale())
            attempt(set.words[0], axis, 2 + along + sign, [&](auto key, auto end) {
              return from_halfway(box, along, sign, wanted, key, end);
            });
        }
  }

 private:
  using Pieces = search::PieceSet<1>;
  using Graph = search::BlockingGraph<Pieces>;
  static constexpr int kWorkPerColumn = 60;
  static constexpr int kFewPieces = 12;   // have too few sets for pruning to pay
  static constexpr int kMostSets = 4096;  // along one axis in one state

  std::size_t index(int axis, int a, int b) const { return (axis * count_ + a) * count_ + b; }
  int fewer(Set set) const { return std::min(std::popcount(set), count_ - std::popcount(set)); }

  void record(int axis, int a, int b, std::uint16_t gap, const PivotBox& box, const Cell& origin) {
    room_[index(axis, a, b)] = gap;
    touching_[axis].add(a, b, gap == 0);
    facing_[axis].add(a, b, gap != search::kFree);
    locking_[axis].add(a, b, box.empty());
    PivotBox& placed = pivots_[index(axis, a, b)] = {};
    const int scale = bodies_.scale();
    placed.confine(box, scale * origin[(axis + 1) % 3], scale * origin[(axis + 2) % 3]);
  }

  template <class Suits, class Visit>
  void each_set(const Graph& graph, Suits suits, Visit visit) {
    int sets = 0;
    graph.each_movable(
        all_,
        [&](const Pieces& set) {
          complete_ &= ++sets <= kMostSets;
          return sets <= kMostSets && visit(set);
        },
        suits);
    work_ += sets * (20 + count_ * count_);
  }

  template <class Visit>
  void each_pair(const Pieces& set, Visit visit) const {
    const Pieces rest = all_ - set;
    set.each([&](int a) { rest.each([&](int b) { visit(a, b); }); });
  }

  PivotBox pivots(const Pieces& set, const Pieces& still, int axis) const {
    PivotBox box;
    set.each(
        [&](int a) { still.each([&](int b) { box.confine(pivots_[index(axis, a, b)], 0, 0); }); });
    return box;
  }
  PivotBox pivots(const Pieces& set, int axis) const { return pivots(set, all_ - set, axis); }

  // The corner of a voxel at or below a place, both in the section's half cells.
  int corner_below(int half_cells, int along) const {
    const int scale = bodies_.scale(), origin = section_.corner[along];
    return floor_of((half_cells / 2.0 + origin) / scale + 1e-6) * scale - origin;
  }

  template <class End>
  int from_rest(const PivotBox& allowed, const Wanted& wanted, Certificates::Key key, End end) {
    PivotBox box = section_.engaged();
    box.confine(allowed, -section_.corner[0], -section_.corner[1]);
    if (box.empty()) return 0;
    const int scale = bodies_.scale();
    int most = -1, best_u = 0, best_v = 0;
    std::size_t worst = 0;
    for (int u = 2 * box.low[0]; u <= 2 * box.high[0]; u += scale)
      for (int v = 2 * box.low[1]; v <= 2 * box.high[1]; v += scale) {
        const int free = free_degrees(section_, arcs_, u, v, std::min(most + 1, 90), worst);
        if (free > most) most = free, best_u = u, best_v = v;
        const int x = u + 2 * section_.corner[0], y = v + 2 * section_.corner[1];
        const bool ends_on_grid = (x + y) % (2 * scale) == 0 && (x - y) % (2 * scale) == 0;
        if (free == 90 && ends_on_grid && end({{u / 2.0, v / 2.0}, {90, {}}, {}})) return 90;
      }
    const int u = corner_below(best_u, 0), v = corner_below(best_v, 1);
    // The flood's lattice holds the turn about a corner, but only comes near to any other.
    constexpr int kStride = Flood<Words>::kDegreesPerPull;
    if (wanted.pulls && (2 * u != best_u || 2 * v != best_v))
      for (int degrees = 2 * kStride; degrees <= std::min(most, 89); degrees += kStride)
        if (const auto pull = flood_.pull({best_u / 2.0, best_v / 2.0}, degrees))
          if (end(*pull)) return most;
    return std::max(most, flood_.run(u, v, {}, wanted, key, end));
  }

  template <class End>
  int from_halfway(const PivotBox& allowed, int along, int sign, const Wanted& wanted,
                   Certificates::Key key, End end) {
    const PivotBox box = section_.engaged();
    if (box.empty()) return 0;
    std::array<int, 2> twice{box.low[0] + box.high[0], box.low[1] + box.high[1]};
    const auto within = [&](int value) {
      return std::clamp(value - section_.corner[along], box.low[along], box.high[along]);
    };
    twice[along] = within(allowed.low[along]) + within(allowed.high[along]);
    const double half = sign * bodies_.scale() / 2.0;
    return flood_.run(corner_below(twice[0], 0), corner_below(twice[1], 1),
                      along ? Point{0, half} : Point{half, 0}, wanted, key, end);
  }

  Bodies<Words>& bodies_;
  Arcs& arcs_;
  int count_;
  Pieces all_;
  std::span<const Pose> poses_;
  Section<Words> section_;
  Flood<Words> flood_;
  // An arrow of `locking_` says that a piece cannot turn against another, whatever the pivot.
  std::array<Graph, 3> touching_, facing_, locking_;
  std::vector<std::uint16_t> room_;
  std::vector<PivotBox> pivots_;
  std::vector<Slide> slides_;
  bool complete_ = true;
  std::uint64_t state_ = 0, work_ = 0;
};

}  // namespace keypiece::turns
