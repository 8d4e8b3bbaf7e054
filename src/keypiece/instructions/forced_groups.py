"""Joins forced additions that connect to each other, so that they are forced on once, together."""

from collections.abc import Iterable
from dataclasses import replace

from keypiece.instructions.blocking_graph import BlockingGraph, Mask
from keypiece.instructions.paths import forced_because, free_path, links_to, obstacles
from keypiece.instructions.removal import Removal


def _mask(graph: BlockingGraph, additions: Iterable[Removal]) -> Mask:
    return graph.mask(part for one in additions for part in one.parts)


def _joined(graph: BlockingGraph, there: Mask, run: list[Removal], up: int) -> list[Removal] | None:
    """A run of additions with its first and last as one, if that meets no new obstacle."""
    first, *between, last = run
    if not free_path(graph, last.parts, graph.mask(first.parts), up):
        return None
    parts, others = [*first.parts, *last.parts], _mask(graph, between)
    known = {
        *obstacles(graph, first.parts, first.path, there),
        *obstacles(graph, last.parts, last.path, there | others),
    }

    def as_one(place: Removal, among: Mask) -> Removal | None:
        for path in (place.path, first.path, last.path):
            if known.issuperset(obstacles(graph, parts, path, among)):
                forced = forced_because(graph, parts, path, among)
                return Removal(parts, path, not links_to(graph, parts, among), forced, place.stage)
        return None

    if not links_to(graph, first.parts, others) and (late := as_one(last, there | others)):
        among = there.copy()
        for number, one in enumerate(between):  # the first may have been all that resisted it
            if one.forced:
                forced = forced_because(graph, one.parts, one.path, among)
                between[number] = replace(one, forced=forced)
            among[one.parts] = True
        return [*between, late]
    if not links_to(graph, last.parts, others) and (early := as_one(first, there)):
        alone = graph.mask(last.parts)
        if not any(obstacles(graph, one.parts, one.path, alone) for one in between):
            return [early, *between]
    return None


def forced_together(
    graph: BlockingGraph, base: list[int], additions: list[Removal], up: int
) -> list[Removal]:
    """The additions, with forced ones made into sub-assemblies where they go together freely."""
    additions, known = list(additions), graph.assembly.parts

    def is_forced(one: Removal) -> bool:
        return bool(one.forced) and not any(known[part].flexible for part in one.parts)

    late = 0
    while late < len(additions):
        linked = {link.other for part in additions[late].parts for link in graph.links[part]}
        for early in reversed(range(late if is_forced(additions[late]) else 0)):
            if is_forced(additions[early]) and not linked.isdisjoint(additions[early].parts):
                there = graph.mask(base) | _mask(graph, additions[:early])
                if run := _joined(graph, there, additions[early : late + 1], up):
                    additions[early : late + 1], late = run, early - 1
                    break
        late += 1
    return additions
