"""Heuristics for choosing among feasible orders: parts' places, sizes and submodels."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from keypiece.geometry.directions import cross, normalised
from keypiece.geometry.flood_fill import connected_components
from keypiece.geometry.self_symmetry import SelfSymmetries
from keypiece.instructions.blocking_graph import BlockingGraph, Link
from keypiece.instructions.rules import Rules
from keypiece.instructions.stability import Stances
from keypiece.instructions.symmetry import Mirror, best_mirror

_LEAST_WEIGHT = 0.05
_WHEEL = 0.4  # of a sub-assembly's weight, which makes it a wheel
LEVELS = 40  # heights that differ by less than a typical part's size over this are one level


class Layout:
    """Facts about parts that decide among orders that are all possible.

    Attributes:
        centres: (N, 3), in units of a typical part's size.
        weights: Grow with the surface of a part's box.
        places: Order the parts by position, so that ties do not depend on the file's order.
        kinds: Equal for interchangeable parts.
        cores: For a part that cannot be separated from some others, all of them.
        ready_made: For a part of something that comes in one piece, that thing.
        designs: Equal for parts that differ at most in colour.
        stances: None if no part has a mesh.
    """

    def __init__(
        self,
        graph: BlockingGraph,
        rules: Rules,
        cores: Iterable[Sequence[int]],
        submodels: bool,
    ) -> None:
        kinds = rules.kinds
        self._graph, self._upward = graph, kinds.upward
        self._neighbours = [[link.other for link in links] for links in graph.links]
        parts = graph.assembly.parts
        self.cores = {part: tuple(core) for core in cores for part in core}
        self.ready_made = {part: thing for thing in rules.ready_made for part in thing.parts}
        self.flexible = {place for place, part in enumerate(parts) if part.flexible}
        self.designs = [part.design or place for place, part in enumerate(parts)]
        self.design_counts = Counter(self.designs)
        firsts: dict[Hashable, int] = {}
        self.kinds = [
            firsts.setdefault(
                (part.design, part.colour, part.rgba, part.control_points)
                if part.design
                else place,
                place,
            )
            for place, part in enumerate(parts)
        ]
        solids = graph.solids
        self.size = solids.size if solids else 1.0
        self.symmetries = SelfSymmetries(solids.tolerance if solids else 0)
        self.stances = solids and Stances(parts, solids.tolerance)
        self._corners = solids.corners / solids.size if solids else self._by_distance()
        self.centres = self._corners.mean(axis=1)
        sides = np.linalg.norm(self._corners[:, [4, 2, 1]] - self._corners[:, :1], axis=2)
        areas = (sides * np.roll(sides, 1, axis=1)).sum(axis=1)
        self.weights: list[float] = (areas + _LEAST_WEIGHT).round(3).tolist()
        self.places: list[int] = np.argsort(np.lexsort(self.centres.round(3).T)).tolist()
        self._paths = [part.submodels if submodels else () for part in parts]
        self._pre_assembled: set[int] = set()
        for part, links in enumerate(graph.links):
            for link in links:
                kind = graph.assembly.connections[link.connection].kind
                if kind in kinds.pre_assembled and part < link.other:
                    self._pre_assembled.update((part, link.other))
                    path = (*self._paths[part], ("", -part)) if submodels else ()
                    self._paths[part] = self._paths[link.other] = path
        for part, thing in self.ready_made.items():
            self._paths[part] = self._paths[thing.parts[0]]
            self._neighbours[part] += thing.parts
        self._mirror = self._best_mirror(list(range(len(parts))), graph.axes[0])

    def _best_mirror(self, parts: list[int], up: int) -> Mirror:
        graph = self._graph
        if graph.solids is None:
            return Mirror(np.zeros(3), {})
        axes = graph.solids.rigid[max(parts, key=self.weights.__getitem__), :3, :3]
        colours = {part: graph.assembly.parts[part].colour for part in parts}
        return best_mirror(graph.solids, colours, axes, graph.directions[up])

    def twins(self, parts: list[int], up: int) -> Mirror:
        """Mirror images in the model's plane, and for the other parts in the cluster's own."""
        inside, model = set(parts), self._mirror
        twins = {part: model.twins[part] for part in parts if model.twins.get(part) in inside}
        if len(parts) == len(self.weights) or 2 * len(twins) > len(parts):
            return Mirror(model.normal, twins)
        own = self._best_mirror(parts, up)
        more = {a: b for a, b in own.twins.items() if a not in twins and b not in twins}
        return Mirror(own.normal if len(more) > len(twins) else model.normal, twins | more)

    def shadows(
        self, parts: list[int], direction: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """(N, 2) low and high corners of the parts' boxes, seen along a direction."""
        along, edges = np.array(self._graph.directions[direction]), self._corners[parts[0]]
        edges = np.vstack([edges[[4, 2, 1]] - edges[0], np.eye(3) * 1e-6])
        across = np.cross(edges, along)
        first = normalised(across[np.linalg.norm(across, axis=1).argmax()])
        flat = self._corners[parts] @ np.column_stack([first, cross(along, first)])
        return flat.min(axis=1), flat.max(axis=1)

    def faces(self, parts: list[int], direction: int) -> tuple[float, float]:
        """From a corner: the area of the face of the parts' box on this side, and of all of it."""
        points = self._corners[parts].reshape(-1, 3)
        x, y, z = (points.max(axis=0) - points.min(axis=0)).tolist()
        a, b, c = map(abs, self._graph.directions[direction])
        top = (a * y * z + b * x * z + c * x * y) / (a + b + c)
        return 0.5 * top, 0.5 * top + 0.6 * (x * y + y * z + x * z - top) + 1e-9

    def _by_distance(self) -> np.ndarray:
        """For parts without meshes, heights that count the connections from a first part."""
        depth: dict[int, int] = {}
        for component in self.components(list(range(len(self._neighbours)))):
            for part in component:  # breadth first, so a neighbour nearer the root has its depth
                known = (depth[other] for other in self._neighbours[part] if other in depth)
                depth[part] = 1 + min(known, default=-1)
        heights = np.array([depth[part] for part in range(len(depth))]) / LEVELS
        return np.multiply.outer(
            np.tile(heights, (8, 1)).T, self._graph.directions[self._graph.axes[0]]
        )

    def up_of(self, parts: list[int]) -> int:
        """The way that most of these parts' upward connections point, or else the model's up."""
        graph, inside = self._graph, set(parts)
        connections, ids = graph.assembly.connections, graph.assembly.parts
        votes = Counter(
            link.ways[0]
            for part in parts
            for link in graph.links[part]
            if link.other in inside
            and connections[link.connection].kind in self._upward
            and connections[link.connection].target == ids[part].id
        )
        votes[graph.axes[0]] = 3 * votes[graph.axes[0]]
        return max([graph.axes[0], *sorted(votes)], key=votes.__getitem__)

    def bottoms(self, parts: list[int], up: int) -> list[float]:
        """The height of each part's lowest point."""
        heights = (self._corners[parts] @ self._graph.directions[up]).min(axis=1)
        return list((np.round(heights * LEVELS) / LEVELS).tolist())

    def height(self, part: int, up: int) -> float:
        """Of the part's box."""
        return float(np.ptp(self._corners[part] @ self._graph.directions[up]))

    def rests_on(self, link: Link) -> bool:
        """Whether the link's part stands on the other's studs."""
        connection = self._graph.assembly.connections[link.connection]
        target = connection.target == self._graph.assembly.parts[link.part].id
        return target and connection.kind in self._upward

    def components(self, parts: list[int]) -> list[list[int]]:
        """The connected sets among some parts."""
        return connected_components(parts, self._neighbours.__getitem__)

    def goes_last(self, parts: list[int]) -> bool:
        """Whether these are flexible or mostly a wheel, and so in the way if added early."""
        paired = sum(self.weights[part] for part in parts if part in self._pre_assembled)
        return self.is_hose(parts) or paired >= _WHEEL * sum(self.weights[part] for part in parts)

    def rigid_pieces(self, parts: list[int]) -> list[list[int]]:
        """The connected sets that some parts fall into without the flexible ones."""
        return self.components([part for part in parts if part not in self.flexible])

    def is_hose(self, parts: list[int]) -> bool:
        """Whether these are one flexible part, with at most a fitting on each end."""
        return (
            len(parts) <= 3
            and len(self.flexible.intersection(parts)) == 1
            and len(self.rigid_pieces(parts)) == len(parts) - 1
        )

    def is_whole(self, parts: list[int]) -> bool:
        """Whether these are one part, one core or one ready-made thing."""
        thing = self.ready_made.get(parts[0])
        return len(parts) == len(thing.parts if thing else self.cores.get(parts[0], parts[:1]))

    def divide(self, parts: list[int]) -> list[list[int]]:
        """Some parts by the outermost submodels that tell them apart, each set connected.

        Two parts of a submodel that is used once are not worth a step of their own.
        """
        paths = {self._paths[part] for part in parts}
        depth = 0
        while len({path[depth : depth + 1] for path in paths}) == 1 and depth < max(
            map(len, paths)
        ):
            depth += 1
        groups = defaultdict(list)
        for part in parts:
            thing = self.ready_made.get(part)
            alone = (thing.parts if thing else self.cores.get(part, (part,)))[0]
            key = alone if part in self.cores else self._paths[part][depth : depth + 1] or alone
            groups[key].append(part)
        names = Counter(key[0][0] for key in groups if isinstance(key, tuple))
        sets = []
        for key, group in groups.items():
            once = isinstance(key, tuple) and names[key[0][0]] == 1
            for some in self.components(group):
                pair = len(some) == 2 and not (self.is_whole(some) or self.goes_last(some))
                sets += [some[:1], some[1:]] if pair and once else [some]
        return sets
