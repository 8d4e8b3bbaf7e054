"""Says why one of an author's additions cannot be made, and names what is in its way."""

import numpy as np

from keypiece.instructions.authored import Item
from keypiece.instructions.blocking_graph import BlockingGraph, Mask
from keypiece.instructions.layout import Layout
from keypiece.instructions.paths import Path, easiest_path, links_to, misjoined, obstacles, ways_off
from keypiece.model.manual import ManualProblem, ProblemKind
from keypiece.model.text import listed

_MOST_NAMED = 3  # obstacles in a reason


def _blaming_the_latest(graph: BlockingGraph, parts: list[int], path: Path, there: Mask) -> Path:
    """For parts that are joined on opposite sides, the way that a roof blocks, not the floor."""
    if not misjoined(graph, parts, path, there):
        return path
    paths = map(Path, ways_off(graph, links_to(graph, parts, there), path.direction))
    return max([path, *paths], key=lambda it: min(obstacles(graph, parts, it, there), default=-1))


def problem_of(
    graph: BlockingGraph, layout: Layout, item: Item, path: Path, there: Mask
) -> ManualProblem | None:
    """What stops an item on this path, unless bending would get it there.

    Flexible parts give way, and the rigid pieces that one carries may each take their own path.
    """
    known, parts = graph.assembly.parts, item.parts
    rigid = there & ~graph.mask(layout.flexible)
    moves = [(parts, _blaming_the_latest(graph, parts, path, rigid))]
    if not layout.flexible.isdisjoint(parts):
        pieces = layout.rigid_pieces(parts)
        moves = [(some, easiest_path(graph, some, rigid, path.direction)) for some in pieces]
    found = list(dict.fromkeys(other for move in moves for other in obstacles(graph, *move, rigid)))
    if not found:
        return None
    clashes = {other for part in parts for other in graph.overlaps.clashes.get(part, ())}
    kind: ProblemKind = "obstructed"
    if clashes.issuperset(found):
        reason = "overlaps, in the model,"
    elif {other for move in moves for other in misjoined(graph, *move, rigid)}.issuperset(found):
        kind, reason = "direction", "cannot close all of its joints in one move; it is stopped by"
    else:
        reason = "is blocked by"
    far = np.linalg.norm(layout.centres[found, None] - layout.centres[parts], axis=2).min(axis=1)
    nearest = [known[found[place]] for place in np.argsort(far, kind="stable")]
    names = listed((f"part {other.id} ({other.name})" for other in nearest), _MOST_NAMED)
    first = known[parts[0]]
    what = first.name if layout.is_whole(parts) else f"with {len(parts) - 1} more as a sub-assembly"
    ids = tuple(other.id for other in nearest)
    return ManualProblem(
        item.step, first.id, kind, f"({what}) {reason} {names}", ids, item.submodel[0]
    )
