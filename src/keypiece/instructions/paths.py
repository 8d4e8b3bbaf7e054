"""Finds a free path between some parts and a cluster: straight, or else of two legs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from keypiece.geometry.directions import opposite
from keypiece.instructions.blocking_graph import BlockingGraph, Link, Mask
from keypiece.model.assembly import Part
from keypiece.model.manual import Approach
from keypiece.model.plan import Vector

_AGAINST = 4  # parts in the way that are as bad as going against a joint


@dataclass(frozen=True, slots=True)
class Path:
    """How parts come off: along a numbered direction, for ever or until `approach` takes over."""

    direction: int
    approach: Approach | None = None


def links_to(graph: BlockingGraph, parts: Sequence[int], among: Mask) -> list[Link]:
    return [link for part in parts for link in graph.links[part] if among[link.other]]


def ways_off(graph: BlockingGraph, links: Sequence[Link], up: int) -> list[int]:
    """The directions that open one of the links, or any axis if there is none. Upward first."""
    ways = dict.fromkeys(way for link in links for way in link.ways) or (up, *graph.axes)
    return sorted(ways, key=lambda way: -graph.rise(way, up))


def _open_ways(graph: BlockingGraph, links: Sequence[Link], up: int) -> Iterator[int]:
    return (w for w in ways_off(graph, links, up) if all(link.allows(w) for link in links))


def straight_path(graph: BlockingGraph, parts: Sequence[int], among: Mask, up: int) -> Path | None:
    """The most upward way in which the parts slide away from those in `among`."""
    ways = _open_ways(graph, links_to(graph, parts, among), up)
    return next((Path(way) for way in ways if graph.is_free(parts, way, among)), None)


def bent_path(graph: BlockingGraph, parts: Sequence[int], among: Mask, up: int) -> Path | None:
    """A way out of the parts' joints and then sideways, as a pin has in a frame."""
    links = links_to(graph, parts, among)
    for way in _open_ways(graph, links, up) if links else ():
        if approach := graph.approach(parts, way, among, up):
            return Path(way, approach)
    return None


def free_path(graph: BlockingGraph, parts: Sequence[int], among: Mask, up: int) -> Path | None:
    return straight_path(graph, parts, among, up) or bent_path(graph, parts, among, up)


def misjoined(graph: BlockingGraph, parts: Sequence[int], path: Path, among: Mask) -> list[int]:
    """Those that the parts are joined to along another direction than the path's."""
    return [k.other for k in links_to(graph, parts, among) if not k.allows(path.direction)]


def obstacles(graph: BlockingGraph, parts: Sequence[int], path: Path, among: Mask) -> list[int]:
    """Those that the parts would hit, or that they are joined to along another direction."""
    hit = (o for part in parts for o in graph.blockers(part, path.direction, among, path.approach))
    return list(dict.fromkeys([*misjoined(graph, parts, path, among), *hit]))


def easiest_path(graph: BlockingGraph, parts: Sequence[int], among: Mask, up: int) -> Path:
    """A free path, or else the straight one with the fewest obstacles."""

    def resistance(path: Path) -> int:
        against = bool(misjoined(graph, parts, path, among))
        return len(obstacles(graph, parts, path, among)) + _AGAINST * against

    paths = map(Path, ways_off(graph, links_to(graph, parts, among), up))
    return free_path(graph, parts, among, up) or min(paths, key=resistance)


def travel(graph: BlockingGraph, path: Path) -> Vector:
    """The direction in which parts go on that come off by this path."""
    return opposite(graph.directions[path.direction])


def named(part: Part) -> str:
    return f"the {part.name}" if part.name else f"part {part.id}"


def forced_because(
    graph: BlockingGraph, parts: Sequence[int], path: Path, among: Mask
) -> str | None:
    """What to tell the builder, if anything resists the parts on this path.

    This asks afresh and ignores what planning has allowed, so it vouches for every addition.
    """
    known, reasons = graph.assembly.parts, {}
    for part in parts:
        bent = misjoined(graph, [part], path, among)
        hit = graph.blockers(part, path.direction, among, path.approach)
        clashes = [other for other in graph.overlaps.clashes.get(part, ()) if among[other]]
        if (bent or hit) and known[part].flexible:
            reasons[0] = "bend it into place"
        elif (bent or hit) and clashes:
            reasons[1] = f"it overlaps {named(known[min(clashes)])} in the model"
        elif bent:
            reasons.setdefault(2, f"swing or flex it to join {named(known[bent[0]])}")
        elif hit:
            reasons.setdefault(3, f"ease it past {named(known[hit[0]])}")
    return reasons[min(reasons)] if reasons else None
