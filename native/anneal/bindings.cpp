// Python's view of the annealer.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/vector.h>

#include "anneal/round.hpp"
#include "require.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace keypiece::anneal {
namespace {

template <int Width>
using Rows = nb::ndarray<const std::int32_t, nb::shape<-1, Width>, nb::c_contig, nb::device::cpu>;

VoxelGraph make_graph(Rows<3> places, Rows<6> links, int margin) {
  require(margin >= 0 && margin <= 64, "the margin is out of range");
  const int voxels = int(std::min<std::size_t>(places.shape(0), kMostVoxels + 1));
  require(voxels >= 2 && voxels <= kMostVoxels, "too few or too many voxels");
  require(links.shape(0) == places.shape(0), "each voxel needs its links");
  VoxelGraph graph;
  std::array<int, 3> low;
  for (int axis = 0; axis < 3; ++axis) {
    int high = low[axis] = places(0, axis);
    for (int voxel = 0; voxel < voxels; ++voxel) {
      require(places(voxel, axis) >= 0 && places(voxel, axis) < 128, "a voxel is off the grid");
      low[axis] = std::min(low[axis], places(voxel, axis));
      high = std::max(high, places(voxel, axis));
    }
    graph.side[axis] = high - low[axis] + 1 + margin;
  }
  graph.stride = {(2 * graph.side[1] + 1) * (2 * graph.side[2] + 1), 2 * graph.side[2] + 1, 1};
  graph.table_size = graph.stride[0] * (2 * graph.side[0] + 1);
  for (int voxel = 0; voxel < voxels; ++voxel) {
    graph.cell.push_back({places(voxel, 0), places(voxel, 1), places(voxel, 2)});
    int& place = graph.place.emplace_back(0);
    for (int axis = 0; axis < 3; ++axis)
      place += (places(voxel, axis) - low[axis]) * graph.stride[axis];
    auto& joined = graph.joined.emplace_back();
    for (int side = 0; side < 6; ++side) {
      const int near = links(voxel, side);
      require(near >= 0 && near <= voxels && near != voxel, "a link names no other voxel");
      require(near == voxels || links(near, side ^ 1) == voxel, "a link is one-way");
      joined[side] = std::uint16_t(near);
    }
  }
  auto sorted = graph.place;
  std::ranges::sort(sorted);
  require(std::ranges::adjacent_find(sorted) == sorted.end(), "two voxels share a cell");
  return graph;
}

Round anneal(Rows<3> places, Rows<6> links, nb::bytes owners, Rules rules, Task task) {
  const VoxelGraph graph = make_graph(places, links, rules.margin);
  const auto* first = static_cast<const std::uint8_t*>(owners.data());
  const int pieces = rules.pieces;
  require(pieces >= 2 && pieces <= kMostPieces, "2 to 24 pieces are needed");
  require(std::int64_t{graph.table_size} * pieces * (pieces - 1) / 2 < 1 << 30, "shape too wide");
  require(owners.size() == graph.place.size(), "each voxel needs an owner");
  require(rules.allowed.empty() || rules.allowed.size() == owners.size(), "a rule for each voxel");
  for (std::size_t voxel = 0; voxel < owners.size(); ++voxel)
    require(first[voxel] < pieces || (first[voxel] == Partition::kHole && !rules.allowed.empty()),
            "an owner is not a piece");
  for (int piece = 0; piece < pieces; ++piece)
    require(std::count(first, first + owners.size(), piece), "a piece is empty");
  require(rules.level >= 0 && rules.level < 1 << 16, "the level is out of range");
  require(rules.balance >= 0 && rules.balance <= 1e3 && !(rules.balanced >> pieces), "bad balance");
  require(task.emptying >= 0 && task.emptying <= 1, "the share of holes is out of range");
  require(rules.gap >= 0 && rules.gap < 0.5, "the gap is out of range");
  require(rules.firm.empty() || rules.firm.size() == owners.size(), "each voxel is firm or not");
  rules.groups.resize(pieces);
  nb::gil_scoped_release release;
  return run_round(graph, rules, first, task);
}

nb::bytes as_bytes(const std::vector<std::uint8_t>& owners) {
  return nb::bytes(owners.data(), owners.size());
}

void bind(nb::module_& m) {
  nb::class_<Snapshot>(m, "Snapshot")
      .def_prop_ro("owners", [](const Snapshot& it) { return as_bytes(it.owners); })
      .def_ro("score", &Snapshot::score)
      .def_ro("level", &Snapshot::level)
      .def_ro("cell", &Snapshot::cell)
      .def_ro("holds", &Snapshot::holds);
  nb::class_<Round>(m, "Round")
      .def_ro("end", &Round::end)
      .def_ro("peak", &Round::peak)
      .def_prop_ro("best", [](const Round& it) { return as_bytes(it.best); })
      .def_ro("level", &Round::level)
      .def_ro("refusals", &Round::refusals)
      .def_ro("candidates", &Round::candidates);
  nb::enum_<Turns>(m, "Turns")
      .value("ignore", Turns::kIgnore)
      .value("guard", Turns::kGuard)
      .value("need", Turns::kNeed);
  nb::class_<Rules>(m, "Rules")
      .def(nb::init<>())
      .def_rw("pieces", &Rules::pieces)
      .def_rw("balanced", &Rules::balanced)
      .def_rw("balance", &Rules::balance)
      .def_rw("allowed", &Rules::allowed)
      .def_rw("any_start", &Rules::any_start)
      .def_rw("margin", &Rules::margin)
      .def_rw("level", &Rules::level)
      .def_rw("single_key", &Rules::single_key)
      .def_rw("groups", &Rules::groups)
      .def_rw("turns", &Rules::turns)
      .def_rw("most_tilt", &Rules::most_tilt)
      .def_rw("gap", &Rules::gap)
      .def_rw("firm", &Rules::firm);
  nb::class_<Weights>(m, "Weights")
      .def(nb::init<float, float, float, float>(), "breadth"_a, "breadth_per_move"_a, "state"_a,
           "hole"_a);
  nb::class_<Task>(m, "Task").def(
      nb::init<std::uint64_t, std::uint64_t, float, Weights, float, float, int, int, bool>(),
      "seed"_a, "work"_a, "temperature"_a, "weights"_a, "smoothing"_a, "emptying"_a, "patience"_a,
      "to_beat"_a, "holds"_a);
  m.def("anneal", &anneal, "places"_a, "links"_a, "owners"_a, "rules"_a, "task"_a);
}

}  // namespace
}  // namespace keypiece::anneal

NB_MODULE(_anneal, m) { keypiece::anneal::bind(m); }
