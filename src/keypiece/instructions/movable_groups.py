"""Finds units that can only come off together, as closed sets of the blocking graph."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

from keypiece.instructions.remaining_assembly import Group, RemainingAssembly, Unit

_GOOD_ENOUGH = 4  # units
_REPAIRS = 4  # groups in several pieces that one search tries to make whole
_BRIDGES = 40  # for one of them


def _attached(remaining: RemainingAssembly, group: Group) -> list[Group]:
    """The group's components, but for whole objects that are only caught in it and go along."""
    return [
        component for component in remaining.components(group) if remaining.outer_links(component)
    ]


def _bridge(
    remaining: RemainingAssembly, component: Group, group: Group, fixed: Collection[Unit]
) -> list[Unit]:
    """The fewest units that would connect one component of a group to another."""
    previous: dict[Unit, Unit | None] = dict.fromkeys(component)
    queue = list(component)
    for unit in queue:
        for other in remaining.neighbours(unit):
            if other in group and other not in component:
                path: list[Unit] = []
                while (earlier := previous[unit]) is not None:
                    path.append(unit)
                    unit = earlier
                return path
            if other not in previous and other not in fixed:
                previous[other] = unit
                queue.append(other)
    return []


def _made_connected(
    remaining: RemainingAssembly, group: Group | None, way: int, most: int, fixed: Collection[Unit]
) -> Group | None:
    """A connected group that holds this one and can still move."""
    for _ in range(_BRIDGES):
        if group is None or len(components := _attached(remaining, group)) <= 1:
            return group
        if not (path := _bridge(remaining, min(components, key=len), group, fixed)):
            break
        group = remaining.closure([*group, *path], way, most, fixed)
    return None


def smallest_group(
    remaining: RemainingAssembly,
    seeds: list[Unit],
    most: int,
    wanted: Callable[[int], bool],
    fixed: Collection[Unit] = (),
) -> tuple[Group, int] | None:
    """A connected group of at most `most` units that leaves the rest connected, and its direction.

    Only `wanted` directions are tried, and `fixed` units stay. The search is quickest if the seeds
    that lie ahead come first, because a group that takes in an earlier seed is no better than its.
    """
    tried: dict[int, set[Unit]] = defaultdict(lambda: set(fixed))
    best, broken = None, []
    for seed in seeds:
        for way in filter(wanted, remaining.ways(seed)):
            if group := remaining.closure([seed], way, most, tried[way]):
                if len(_attached(remaining, group)) <= 1:
                    best, most = (group, way), len(group) - 1
                else:
                    broken.append((group, way))
            tried[way].add(seed)
        if best and most < _GOOD_ENOUGH:
            return best
    for group, way in sorted(broken, key=lambda found: len(found[0]))[:_REPAIRS]:
        if whole := _made_connected(remaining, group, way, most, fixed):
            best, most = (whole, way), len(whole) - 1
    return best


@dataclass(frozen=True, slots=True)
class LooseMove:
    """A group that can move along a direction although it, or what stays, is in pieces.

    Attributes:
        hanging: The pieces that it would leave behind, connected to nothing.
        strays: Its own pieces, but for the heaviest.
        unsupported: One of those would be free to fall, without the studs that it stands on.
    """

    group: Group
    direction: int
    hanging: list[Group]
    strays: list[Group]
    unsupported: bool


def _is_threaded(remaining: RemainingAssembly, piece: Group, group: Group, way: int) -> bool:
    """Whether the rest of the group holds a piece on four sides, as a window does a plate in it."""

    def is_held(direction: int) -> bool:
        hit = (part for unit in piece for part in remaining.blockers(unit, direction))
        return any(unit in group and unit not in piece for unit in map(remaining.unit_of.get, hit))

    across = (axis for axis in remaining.graph.axes if abs(remaining.graph.rise(axis, way)) < 0.5)
    return is_held(way) and is_held(way ^ 1) and any(is_held(a) and is_held(a ^ 1) for a in across)


def _loose_move(remaining: RemainingAssembly, group: Group, way: int) -> LooseMove:
    hanging = remaining.components(dict.fromkeys(remaining.disconnected_by(group)))
    own = sorted(_attached(remaining, group), key=lambda some: sum(unit.weight for unit in some))

    def rests(piece: Group) -> bool:
        return any(map(remaining.layout.rests_on, remaining.outer_links(piece)))

    unsupported = any(map(rests, hanging)) or any(
        rests(piece) and not _is_threaded(remaining, piece, group, way) for piece in own[:-1]
    )
    return LooseMove(group, way, hanging, own[:-1], unsupported)


def loosest_group(remaining: RemainingAssembly, seeds: list[Unit]) -> LooseMove | None:
    """The loose move with the fewest pieces, and if possible with none unsupported."""
    tried: dict[int, set[Unit]] = defaultdict(set)
    moves = []
    for seed in seeds:
        for way in remaining.ways(seed):
            if group := remaining.closure([seed], way, len(seeds), tried[way], hanging=False):
                moves.append(_loose_move(remaining, group, way))
            tried[way].add(seed)
    return min(
        moves,
        key=lambda move: (move.unsupported, len(move.hanging) + len(move.strays), len(move.group)),
        default=None,
    )
