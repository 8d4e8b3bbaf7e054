"""Finds a minimal interlocked group, by strongly connected components and a deletion filter.

Its units lock each other. Many others may be merely shut in by them.
"""

from collections.abc import Iterable, Iterator

from keypiece.geometry.strong_components import strong_components
from keypiece.instructions.remaining_assembly import Group, RemainingAssembly, Unit


def _connected_blockers(
    remaining: RemainingAssembly, group: Group, unit: Unit, way: int
) -> list[Unit]:
    others = map(remaining.unit_of.__getitem__, unit.tied(way))
    return [other for other in others if other in group]


def _solid_blockers(
    remaining: RemainingAssembly, group: Group, unit: Unit, way: int
) -> Iterator[Unit]:
    others = map(remaining.unit_of.__getitem__, remaining.blockers(unit, way))
    return (other for other in others if other in group)


def moving_with(
    remaining: RemainingAssembly, group: Group, seed: Unit, way: int, *, solid: bool = True
) -> Group:
    """The members of `group` that must go along if `seed` moves, were there no other units."""
    order, seen, tied, swept = [seed], {seed: None}, 0, 0
    while len(order) < len(group) and (swept if solid else tied) < len(order):
        if tied < len(order):
            more = iter(_connected_blockers(remaining, group, order[tied], way))
            tied += 1
        else:
            swept += 1
            more = _solid_blockers(remaining, group, order[swept - 1], way)
        for other in more:
            if other not in seen:
                seen[other] = None
                order.append(other)
    return seen


def locked_with(remaining: RemainingAssembly, unit: Unit) -> list[Unit]:
    """The neighbours that it could not be parted from even if the two were alone."""
    graph, locked = remaining.graph, []
    for other in dict.fromkeys(remaining.neighbours(unit)):
        if other not in unit.locks:
            small, large = sorted((other, unit), key=lambda one: len(one.parts))
            links = [link for link in small.links if remaining.unit_of[link.other] is large]
            ways = {way for link in links for way in link.ways if all(k.allows(way) for k in links)}
            among, forceable = graph.mask(large.parts), graph.overlaps.forceable
            unit.locks[other] = other.locks[unit] = all(
                any(
                    set(graph.blockers(p, way, among)) - forceable.get(p, set())
                    for p in small.parts
                )
                for way in ways
            )
        locked += [other] * unit.locks[other]
    return locked


def inner_axes(remaining: RemainingAssembly, group: Group) -> list[int]:
    """One direction for each axis along which two members are connected, the commonest first."""
    counts: dict[int, int] = {}
    for unit in group:
        for link in unit.links:
            for way in link.ways if remaining.unit_of[link.other] in group else ():
                counts[way & ~1] = counts.get(way & ~1, 0) + 1
    return sorted(counts, key=counts.__getitem__, reverse=True)


def _maximal_split(remaining: RemainingAssembly, group: Group) -> list[Group]:
    """The group's maximal split along the first axis that has one; itself if none has."""
    units = list(group)
    for way in inner_axes(remaining, group):
        if any(
            len(moving_with(remaining, group, units[0], d)) < len(units) for d in (way, way ^ 1)
        ):
            places = {unit: place for place, unit in enumerate(units)}
            arcs = [
                [
                    places[other]
                    for other in (
                        *_connected_blockers(remaining, group, unit, way),
                        *_solid_blockers(remaining, group, unit, way),
                    )
                ]
                for unit in units
            ]
            found = strong_components(range(len(units)), arcs.__getitem__)
            if len(found) > 1:
                return [dict.fromkeys(units[place] for place in sorted(some)) for some in found]
    return [group]


def _interlocked_subset(remaining: RemainingAssembly, group: Group) -> Group | None:
    """Some connected members that cannot be separated, if there are any."""
    pending = [group]
    while pending:
        group = pending.pop()
        components = remaining.components(group)
        if (
            len(components) == 1
            and len(components := _maximal_split(remaining, group)) == 1
            and len(group) > 1
        ):
            return group
        pending += sorted(
            (component for component in components if len(component) > 1), key=len, reverse=True
        )
    return None


def minimal_interlocked_group(
    remaining: RemainingAssembly, suspects: Iterable[int]
) -> Group | None:
    """Units that cannot be separated, though they could without any one of them.

    They are sought first among the units of the parts that are `suspects`.
    """
    likely = {remaining.unit_of[part]: None for part in suspects if part in remaining.unit_of}
    interlocked = _interlocked_subset(remaining, likely) or _interlocked_subset(
        remaining, remaining.units
    )
    stride, start = len(remaining.units), 0
    while interlocked is not None:
        units = sorted(interlocked, key=lambda unit: unit.rank)
        stride = min(stride, (len(units) + 1) // 2)
        if start >= len(units):
            if stride == 1:
                break
            stride, start = (stride + 1) // 2, 0
        rest = dict.fromkeys([*units[:start], *units[start + stride :]])
        if smaller := _interlocked_subset(remaining, rest):
            interlocked, start = smaller, sum(unit in smaller for unit in units[:start])
        else:
            start += stride
    return interlocked
