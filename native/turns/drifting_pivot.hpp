// A turn whose pivot drifts, as in a hand: a flood fill of configuration space, a degree at a time.
// It ends on the grid at 90 degrees, or at a tilt from which the set can be pulled straight out.
#pragma once

#include <utility>

#include "turns/fixed_pivot.hpp"
#include "turns/pulls.hpp"

namespace keypiece::turns {

// What searches with one gap and one scale can share. It changes their speed and never their
// results. Not thread-safe.
struct Memory {
  Arcs arcs;  // whose slack is the gap, in cells of the solids
  Certificates certificates = {};
  std::vector<Region> slices = std::vector<Region>(91);  // of the latest flood

  explicit Memory(double gap) : arcs(gap) {}
};

// What a caller wants to know of the turns.
struct Wanted {
  bool pulls;
  int past;  // a tilt of no more than this need only be bounded from above
};

// One way for a turn to end.
struct Ending {
  Point pivot;
  Waypoint last;
  std::optional<Direction> pull;  // without one, the set is back on the grid
  bool drifts = false;
};

template <int Words>
class Flood {
 public:
  static constexpr int kSpotsPerVoxel = 16, kStepsPerDegree = 2, kDegreesPerPull = 5;

  Flood(const Section<Words>& section, Memory& memory, int scale)
      : section_(section), memory_(memory), pulls_(section, memory.arcs.slack()), scale_(scale) {}

  // The most degrees that are reached from the shift `start`, about the corner (u, v) of a voxel.
  // Calls ends(ending) for each ending, until it returns true.
  template <class Ends>
  int run(int u, int v, Point start, const Wanted& wanted, Certificates::Key key, Ends ends) {
    const Certificate* known = memory_.certificates.find(key, [&](const Certificate& it) {
      return it.start.u == start.u && it.start.v == start.v && it.degrees <= wanted.past &&
             it.pulls >= wanted.pulls && it.holds(section_, u, v);
    });
    if (known) return known->degrees;
    const Point pivot{double(u), double(v)};
    bool ended = false;
    // In long strides the flood covers all that it would degree by degree, and nearly always stops
    // as soon.
    int degrees = fill(pivot, start, kDegreesPerPull, wanted.pulls,
                       [&](const Ending&) { return ended = true; });
    if (std::exchange(ended, false) || degrees > std::min(wanted.past, 89))
      degrees = fill(pivot, start, 1, wanted.pulls, [&](const Ending& ending) {
        ended = true;
        return ends(ending);
      });
    if (!ended && degrees < 90) {
      std::tie(made_.start, made_.degrees, made_.pulls) = std::tie(start, degrees, wanted.pulls);
      memory_.certificates.add(key, made_);
    }
    return degrees;
  }

  // A pull after turning this far about a fixed pivot.
  std::optional<Ending> pull(Point pivot, int degrees) {
    Region one;
    one.reset({}, 1);
    const auto found = pulls_.find(one, pivot, memory_.arcs.angle(degrees), [](auto&&...) {});
    return found ? std::optional<Ending>({pivot, {double(degrees), {}}, found->way}) : std::nullopt;
  }

  // The way to an ending of the latest run, or to one with a fixed pivot.
  std::vector<Waypoint> path(const Ending& ending) const {
    const auto& slices = memory_.slices;
    std::vector<Waypoint> path{ending.last};
    if (ending.drifts) {
      Spot spot = slices[0].spot(ending.last.shift);
      for (int degrees = int(ending.last.degrees); degrees--;) {
        spot = slices[degrees].nearest(spot, spot, kStepsPerDegree);
        path.push_back({double(degrees), slices[degrees].shift(spot)});
      }
    }
    if (path.back().degrees != 0 || path.back().shift.u != 0 || path.back().shift.v != 0)
      path.push_back({});
    std::ranges::reverse(path);
    return path;
  }

 private:
  // Looks at the first degree, and then at each multiple of `stride`.
  template <class Ends>
  int fill(Point pivot, Point start, int stride, bool pulls, Ends ends) {
    const int pivot_u = int(pivot.u), pivot_v = int(pivot.v);
    made_.obstacles.clear();
    const auto blocks = [&](const auto& column, int u, int v, Meeting how = Meeting::kInALayer) {
      made_.add({std::int16_t(column.u - pivot_u), std::int16_t(column.v - pivot_v),
                 std::int16_t(u - pivot_u), std::int16_t(v - pivot_v), how});
    };
    auto& slices = memory_.slices;
    slices[0].reset(start, double(scale_) / kSpotsPerVoxel);
    for (int before = 0, degrees = 1; degrees <= 90;
         before = degrees, degrees += stride - degrees % stride) {
      Region& slice = slices[degrees];
      const Angle& angle = memory_.arcs.angle(degrees);
      slice.spread(slices[before], kStepsPerDegree * (degrees - before));
      carve(slice, section_, pivot, angle, [](auto& a, auto& b) { return bool(a & b); }, blocks);
      if (slice.empty()) return degrees - 1;
      if (!pulls || degrees % kDegreesPerPull || degrees == 90) continue;
      if (const auto pull = pulls_.find(slice, pivot, angle, blocks))
        if (ends({pivot, {double(degrees), pull->shift}, pull->way, true})) return degrees;
    }
    for (int u = -2; u <= 2; ++u)
      for (int v = -2; v <= 2; ++v) {
        const Point shift{double(u * scale_), double(v * scale_)};
        if (slices[90].has(slices[90].spot(shift)) && ends({pivot, {90, shift}, {}, true}))
          return 90;
      }
    return 90;
  }

  const Section<Words>& section_;
  Memory& memory_;
  Pulls<Words> pulls_;
  int scale_;
  Certificate made_;
};

}  // namespace keypiece::turns
