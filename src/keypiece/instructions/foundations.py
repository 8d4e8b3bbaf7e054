"""Chooses what a cluster is built on: its base part, and the plates that lie on the table."""

import numpy as np

from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.layout import LEVELS, Layout

IN_HAND = 20  # parts; a larger cluster stands on the table, and is awkward to turn over

_LEAF = 0.1  # how much less suitable a base is a part that only hangs on one other
_GROUND = 6.0  # the least weight of a part that can lie on the table by itself, like a baseplate
_FLAT = 0.02  # the most that the square of its height may be of its weight: a 2 x 8 plate
_SLIGHT = 0.3  # of a cluster's weight; copies of a submodel that have less are only attached to it
_FIGURE = 0.4  # of a cluster's parts; if so many come ready-made, it is built on the lowest


def choose_anchor(graph: BlockingGraph, layout: Layout, parts: list[int], up: int) -> int:
    """The part to build on. It is not in one of several small attachments, such as feet."""
    anchor = _best_base(graph, layout, parts, up)
    while anchor not in layout.ready_made and len(sets := layout.divide(parts)) > 1:
        own = next(some for some in sets if anchor in some)
        contents = sorted(layout.kinds[part] for part in own)
        copies = {
            p for some in sets if sorted(layout.kinds[p] for p in some) == contents for p in some
        }
        weight, total = (sum(layout.weights[part] for part in some) for some in (copies, parts))
        if 1 < len(own) < len(copies) and weight < _SLIGHT * total:
            parts = [part for part in parts if part not in copies]
            anchor = _best_base(graph, layout, parts, up)
        else:
            parts = own
    return anchor


def _best_base(graph: BlockingGraph, layout: Layout, parts: list[int], up: int) -> int:
    """The part that is large, central, well connected and, if parts stack, low down."""
    inside = set(parts)
    if _FIGURE * len(parts) <= len(figure := [p for p in parts if p in layout.ready_made]):
        lowest = layout.ready_made[figure[int(np.argmin(layout.bottoms(figure, up)))]].parts
        feet = (k for part in lowest for k in graph.links[part] if k.other in inside)
        if not any(layout.rests_on(k) and k.other not in layout.ready_made for k in feet):
            return lowest[0]
    links = [[link for link in graph.links[part] if link.other in inside] for part in parts]
    degrees = np.array([len({link.other for link in some}) for some in links])
    carried = np.array([sum(link.ways == (up ^ 1,) for link in some) for some in links])
    stacking = 2 * carried.sum() / max(degrees.sum(), 1)
    weights, bottoms = np.take(layout.weights, parts), np.array(layout.bottoms(parts, up))
    offsets = layout.centres[parts] - np.average(layout.centres[parts], axis=0, weights=weights)
    aside = np.linalg.norm(np.cross(offsets, graph.directions[up]), axis=1)
    scores = np.sqrt(weights * degrees) * np.where((degrees > 1) | (carried > 0), 1, _LEAF)
    scores /= 1 + aside / 2 + 4 * stacking * (bottoms - bottoms.min())
    places = [layout.places[part] for part in parts]
    return parts[int(np.lexsort((places, -scores.round(6)))[0])]


def is_baseplate(layout: Layout, part: int) -> bool:
    """Whether a ground plate is set down by itself. A smaller one comes with a part on it."""
    return layout.weights[part] >= _GROUND


def ground_plates(graph: BlockingGraph, layout: Layout, parts: list[int], up: int) -> list[int]:
    """The plates that lie flat on the table and carry the rest, the largest first.

    Smaller ones count if they stand on no studs, and the cluster is too large for the hand.
    """
    bottoms, inside, found = layout.bottoms(parts, up), set(parts), []
    floor = min(bottoms) + 2 / LEVELS
    for part in (part for part, bottom in zip(parts, bottoms, strict=True) if bottom <= floor):
        links, weight = graph.links[part], layout.weights[part]
        supports = {link.other for link in links if layout.rests_on(link)}
        height = layout.height(part, up)
        if (
            (is_baseplate(layout, part) or (len(parts) > IN_HAND and not supports))
            and height**2 <= _FLAT * weight
            and 2 * sum(link.ways == (up ^ 1,) for link in links) > len(links)
            and inside.isdisjoint(supports)
        ):
            found.append(part)
    return sorted(found, key=lambda part: (-layout.weights[part], layout.places[part]))
